"""Which session may stand as another's reference: a test on the same rig, in the same way."""

from langlie_cli.errors import LanglieError
from langlie_cli.notation import same_unit
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Session


def unlikeness(settings: Settings, reference: Session) -> str:
    """A clause on why the levels of the reference cannot be set beside a test's; else empty."""
    own, other = settings.setup().rig, reference.rig
    own_rig, other_rig = (x.rig.name if x.rig else "" for x in (settings, reference.settings))
    if own_rig != other_rig:
        its, ours = (f"the rig {x}" if x else "no named rig" for x in (other_rig, own_rig))
    elif not same_unit(own.unit, other.unit):
        its, ours = (f"levels in {x.unit}" if x.unit else "no unit" for x in (other, own))
    elif own.mass != other.mass:
        its, ours = (f"a mass of {x.mass:g} kg" if x.mass else "no drop mass" for x in (other, own))
    elif own.decreasing != other.decreasing:
        its, ours = (f"{'fewer' if x.decreasing else 'more'} goes higher up" for x in (other, own))
    else:
        return ""
    return f"it has {its}, and this test has {ours}"


def check_reference(name: str, settings: Settings, reference: Session) -> None:
    """Refuse a reference that is the test of this name itself, or is unlike it."""
    if reference.name == name:
        raise LanglieError(f"{name} cannot be its own reference. Name another session.")
    if why := unlikeness(settings, reference):
        raise LanglieError(
            f"{reference.name} cannot be the reference: {why}. Name a test that was made in the "
            "same way, or correct a mistyped mass with `langlie edit --mass`."
        )
