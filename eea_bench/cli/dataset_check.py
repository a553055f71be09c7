"""`check` on a data set and an array of predictions."""

import logging
from argparse import Namespace

import msgspec

from eea_bench.cli.printing import print_contradictions, print_fields
from eea_bench.dataset.scoring import Scores, check_predictions
from eea_bench.model.errors import InputError

logger = logging.getLogger(__name__)


def check_dataset(arguments: Namespace) -> int:
    if arguments.proof:
        raise InputError("--proof goes with one instance, and this is a data set")
    scores = check_predictions(
        arguments.file,
        arguments.answer,
        objective=arguments.objective,
        plugins=arguments.plugin,
        numbered_from=arguments.numbered_from,
        variable=arguments.variable,
    )
    if arguments.json:
        print(msgspec.json.encode(scores.figures()).decode())
    else:
        print_fields(_fields(scores))
    if "link" in scores.broken_rules:
        logger.warning(
            "some users take a link that is not permitted, and are not moved; to rule that out, "
            "set the scores to -inf where the array `permitted` is false"
        )
    if scores.contradictions:
        print_contradictions([f"{scores.contradictions} predictions beat what was proven"])
    return int(scores.feasible_share < 1 or scores.contradictions > 0)


def _fields(scores: Scores) -> list[tuple[str, str | None]]:
    def percent(share: float | None, words: str = "") -> str | None:
        return None if share is None else f"{share:.3%}{words}"

    partly = scores.feasible_share < 1
    left_out = f"; {scores.unlabelled:,} have no label, and are left out" * bool(scores.unlabelled)
    fields = [
        ("objective", scores.objective),
        ("drops", f"{scores.drops:,} of the split {scores.split}{left_out}"),
        ("feasible", percent(scores.feasible_share)),
        *(("", f"{n:,} break the rule {rule}") for rule, n in scores.broken_rules.items()),
        ("optimal", percent(scores.optimal_share)),
        ("mean gap", percent(scores.mean_gap, ", over the feasible predictions" * partly)),
        ("worst gap", percent(scores.worst_gap)),
    ]
    if partly:
        fields.append(("charged gap", percent(scores.charged_gap, ", with the others at 100%")))
    if scores.unproven:
        fields.append(("not proven", f"{scores.unproven:,} labels, so the gaps may be too small"))
        fields.append(("gap to bound", percent(scores.mean_gap_to_bound, ", the most it can be")))
    return fields
