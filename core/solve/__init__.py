"""From a case to an audited plan, with a bound or a reason why none exists."""
