"""`cmt-ec`: a fixed cap on leavers and another on arrivals, as offices work today."""

from mechanisms.market import Cuts, Market, last_arrival, offers


def apply_caps(market: Market) -> Cuts:
    """Deferred acceptance among those who may leave: a major over its cap turns away its lowest."""
    leaving, arriving = market
    student_at, home_at, option_at, _, major_of, position_of = market.links
    out_cut = [
        min(start + cap, end)
        for start, end, cap in zip(leaving.start, leaving.end, leaving.slack, strict=True)
    ]
    in_cut = list(arriving.end)
    offer = offers(market, in_cut)
    excess = [-cap for cap in arriving.slack]
    for start, cut in zip(leaving.start, out_cut, strict=True):
        for option in offer[start:cut]:
            excess[major_of[option]] += 1

    overfull = [major for major, count in enumerate(excess) if count > 0]
    while overfull:
        major = overfull.pop()
        cut = in_cut[major]
        while excess[major] > 0:
            cut -= 1
            student = student_at[cut]
            if student < out_cut[home_at[cut]] and offer[student] == (option := option_at[cut]):
                excess[major] -= 1
                option += 1
                while position_of[option] >= in_cut[major_of[option]]:
                    option += 1
                offer[student] = option
                if position_of[option] >= 0:
                    excess[major_of[option]] += 1
                    if excess[major_of[option]] == 1:
                        overfull.append(major_of[option])
        in_cut[major] = cut
    return out_cut, [last_arrival(market, offer, major, (out_cut, in_cut)) for major in range(len(in_cut))]
