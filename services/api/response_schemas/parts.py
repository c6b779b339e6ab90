"""What the schemas of answers are made of. A field is required unless it is `optional`."""

from collections.abc import Iterable
from typing import Any, TypeVar

from marshmallow import INCLUDE, Schema, fields, validate

F = TypeVar("F", bound=fields.Field[Any])


class Answer(Schema):
    class Meta:
        unknown = INCLUDE  # Later releases may add fields.


def text(*, null: bool = False) -> fields.String:
    return fields.String(required=True, allow_none=null)


def word(words: Iterable[str], *, null: bool = False) -> fields.String:
    return fields.String(required=True, allow_none=null, validate=validate.OneOf([str(word) for word in words]))


def count(*, null: bool = False) -> fields.Integer:
    return fields.Integer(required=True, allow_none=null)


def moment(*, null: bool = False) -> fields.DateTime:
    return fields.DateTime(required=True, allow_none=null)


def one(schema: type[Schema], *, null: bool = False) -> fields.Nested:
    return fields.Nested(schema, required=True, allow_none=null)


def many(item: type[Schema] | fields.Field[Any]) -> fields.List[Any]:
    return fields.List(item if isinstance(item, fields.Field) else fields.Nested(item), required=True)


def mapping(values: fields.Field[Any] | None = None, *, null: bool = False) -> fields.Dict:
    anything = {} if values else {"additionalProperties": True}
    return fields.Dict(values=values, required=True, allow_none=null, metadata=anything)


def optional(field: F) -> F:
    """Not every answer has it. A result that an earlier release stored is served as it was."""
    field.required = False
    return field


class Page(Answer):
    next = text(null=True)
