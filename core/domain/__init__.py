"""The network, its scenario and its plans as immutable data. It imports no other package of ours."""
