"""From a problem of any form to searches of sums, and from those to an answer and a proof."""
