"""The problem on a network: objectives, feasibility and the judge."""
