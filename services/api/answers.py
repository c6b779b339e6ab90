from services.api.response_schemas import HealthSchema

__all__ = ["HealthSchema"]
