from services.jobs.keys import LOCAL_OWNER, Keys


def test_a_key_is_stored_hashed_and_works_until_it_is_revoked(fake):
    keys = Keys(fake.connection)
    assert not keys.exist()
    key, token = keys.create("registry")
    assert token.rpartition("_")[2] not in repr(fake.dump())
    assert keys.owner_of(token) == key.id
    assert [keys.owner_of(wrong) for wrong in ("", key.id, token[:-1], token + "0", key.digest, "é")] == [None] * 6
    keys.revoke(key)
    assert keys.owner_of(token) is None
    assert keys.exist()


def test_each_key_has_its_own_webhook_secret(fake):
    keys = Keys(fake.connection)
    secrets = {keys.webhook_secret(keys.create(name)[0].id, "whsec_configured") for name in "ab"}
    assert len(secrets - {"whsec_configured"}) == 2


def test_without_keys_the_secret_is_the_configured_one_or_a_kept_one(fake):
    keys = Keys(fake.connection)
    assert keys.webhook_secret(LOCAL_OWNER, "whsec_configured") == "whsec_configured"
    assert keys.webhook_secret(LOCAL_OWNER, None) == Keys(fake.connection).webhook_secret(LOCAL_OWNER, None)
