"""A job list with margins only, small enough to check by hand."""

from datetime import date

from tests import builders as b


def job_list(*rows, **settings):
    """Twelve weeks. Crude earns 100 a week but 20 in weeks 7 and 8, and Coker 50 but 10 in week 11.

    The Major is approved for week 3, with the Catalyst change inside it, and the Decoke for week 5.
    Moving the first two to week 7 saves 160 for 15 of move costs, and the Decoke to week 11 saves 40 for 4.
    """
    return b.network(
        12,
        b.plant("Crude", site="Coast", margin=100),
        b.plant("Crude", margin=20, from_week=7, to_week=8),
        b.plant("Coker", site="Inland", margin=50),
        b.plant("Coker", margin=10, from_week=11, to_week=11),
        b.pool(10, "Fitters", wage=1, extra=5, premium=1),
        b.job("Major", "Crude", kind="Major", duration=2, crew=10, cost=30, approved_start=3, move_cost=10),
        b.job("Catalyst", "Crude", kind="Catalyst", duration=0.5, crew=2, approved_start=3, move_cost=5),
        b.job("Decoke", "Coker", kind="Pit stop", duration=1, crew=4, approved_start=5, move_cost=4),
        b.rule("during", "Major", "Catalyst"),
        b.budget(100),
        *rows,
        **{"weeks_per_month": "calendar", "start_date": date(2027, 1, 4), **settings},
    )
