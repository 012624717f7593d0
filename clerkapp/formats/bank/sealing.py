"""Sealing text with a key, and the key with a passphrase: Fernet, and Argon2id. The libraries load on first use."""

import base64
import hashlib
import secrets

from clerkapp.rules.bank.banking import KeyLock


def new_key() -> str:
    return base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()


def fingerprint(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()[:16]


def seal(key: str, text: str) -> str:
    from cryptography.fernet import Fernet

    return Fernet(key).encrypt(text.encode()).decode()


def unseal(key: str, sealed: str) -> str | None:
    """None if it was sealed with another key, or has been altered."""
    from cryptography.fernet import Fernet, InvalidToken

    try:
        return Fernet(key).decrypt(sealed).decode()
    except InvalidToken:
        return None


def _key_from(passphrase: str, salt: str) -> str:
    from argon2.low_level import Type, hash_secret_raw

    # These costs are part of the stored format: with others, no passphrase would open its lock.
    raw = hash_secret_raw(
        passphrase.encode(), salt.encode(), time_cost=3, memory_cost=65_536, parallelism=4, hash_len=32, type=Type.ID
    )
    return base64.urlsafe_b64encode(raw).decode()


def lock(key: str, passphrase: str) -> KeyLock:
    salt = secrets.token_hex(16)
    return KeyLock(fingerprint(key), salt, seal(_key_from(passphrase, salt), key))


def unlock(locked: KeyLock, passphrase: str) -> str | None:
    return unseal(_key_from(passphrase, locked.salt), locked.sealed_key)
