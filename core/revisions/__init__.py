"""The yearly round: approve a plan, record what happened, and roll the plan forward."""
