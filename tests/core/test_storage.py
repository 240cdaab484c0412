import pytest

from transfer_portal.core import files, storage
from transfer_portal.core.models import Claim

pytestmark = pytest.mark.usefixtures("data_dir")


def claimed(user, content):
    return Claim.objects.create(user=user, digest=files.store(content), name="a.pdf", size=1).digest


def stored():
    return {path.name for path in files.files_dir().glob("*/*")}


def test_only_a_file_that_is_neither_named_nor_claimed_is_discarded(world):
    named, loose, held = files.store(b"named"), files.store(b"loose"), claimed(world.student, b"held")
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": named}])
    assert storage.discard([named, loose, held, "", "0" * 64]) == 1
    assert stored() == {named, held}


def test_dropping_one_persons_claims_leaves_what_another_claims(world):
    claimed(world.student, b"own")
    claimed(world.student, b"shared")
    shared = claimed(world.other_student, b"shared")
    assert storage.drop_claims(world.student) == 1
    assert stored() == {shared}
    assert Claim.objects.get().user == world.other_student
