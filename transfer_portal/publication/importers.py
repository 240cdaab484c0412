"""What must be noted before the roster changes."""

from transfer_portal.catalog.watchers import BEFORE_CHANGE
from transfer_portal.publication.head_counts import store_offsets
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.round_importer import UNFINISHED

BEFORE_CHANGE.append(lambda: store_offsets(Round.objects.filter(stage__in=UNFINISHED)))
