from transfer_portal.core import storage
from transfer_portal.jobs.periodic import periodic
from transfer_portal.operations.sweeping import sweep


@periodic
def clear_away_unused_files() -> None:
    storage.drop_expired_claims()
    sweep()
