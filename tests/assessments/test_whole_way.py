def test_the_marks_lead_to_the_announced_winners(assessed_world):
    world = assessed_world.reach("announced")
    moved = {one.code: one.to_major for one in world.announcement.results.all() if one.to_major}
    codes = [one.code for one in world.applications]
    assert moved == {codes[0]: world.computing, codes[1]: world.software, codes[5]: world.history}
