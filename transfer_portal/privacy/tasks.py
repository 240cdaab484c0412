from transfer_portal.jobs.periodic import periodic
from transfer_portal.privacy.erasure.services import erase_due_rounds

periodic(erase_due_rounds)
