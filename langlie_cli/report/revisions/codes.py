"""Check codes, such as 7K3Q-M9XD: 40 bits of a hash, in letters that are hard to misread."""

import hashlib
import json
import re
from typing import Any

from langlie_cli.notation import normalized

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's base 32
_LOOKALIKES = str.maketrans("OIL", "011")


def _dashed(letters: str) -> str:
    return f"{letters[:4]}-{letters[4:]}"


def code_of(content: Any) -> str:
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).digest()
    bits = int.from_bytes(digest[:5])
    return _dashed("".join(ALPHABET[bits >> shift & 31] for shift in range(35, -1, -5)))


def read_code(text: str) -> str | None:
    """A code as a person types it from paper; None if it cannot be one."""
    letters = re.sub(r"[\s-]", "", normalized(text)).upper().translate(_LOOKALIKES)
    return _dashed(letters) if re.fullmatch(f"[{ALPHABET}]{{8}}", letters) else None
