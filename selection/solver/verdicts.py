"""How good a set of controls is, in the lab's words, from its sure counts alone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from labkit.wording import count, listing

# The least that the worst probe has on each side. Fu et al. (2007) call two very unreliable.
GRADES = {"unusable": 0, "poor": 1, "fair": 3, "good": 5}
_FEW = 3


@dataclass(frozen=True)
class Remedy:
    """Why a set of controls is not better, and what to do about it. Each is one or more whole sentences."""

    cause: str
    action: str


MORE_TIME = Remedy("The search ran out of time.", "Allow more time, which may give a better choice.")
_ANY_REMEDY = Remedy("", "Ask for more controls, add clones to the library, or replace the worst probes.")


@dataclass(frozen=True)
class Verdict:
    """A grade, and its reasons. `text` gives the counts, and `advice` joins the last three fields."""

    text: str
    grade: str
    advice: str
    # What the grade means for the array.
    headline: str = ""
    # Both are empty for a good grade.
    cause: str = ""
    action: str = ""


def next_grade(least: int) -> int:
    """Return what the worst probe needs on each side for a better grade, or for the best."""
    return next((needed for needed in GRADES.values() if needed > least), GRADES["good"])


def word_verdict(
    binding: Mapping[str, int],
    non_binding: Mapping[str, int],
    size: int,
    *,
    hopeless: Collection[str] = (),
    cut_short: bool = False,
    remedy: str = "",
    cause: str = "",
) -> Verdict:
    """Grade `size` controls by how many of them bind each probe, and how many surely do not.

    `hopeless` are the probes that no choice could serve. `cause` is why the grade is not better, and `remedy` what
    would help, if those are known.
    """
    balances = {probe: min(binding[probe], non_binding[probe]) for probe in binding}
    least = min(balances.values())
    worst = [probe for probe, balance in balances.items() if balance == least]
    grade = [name for name, needed in GRADES.items() if least >= needed][-1]

    def sides(probes: list[str], most: int = _FEW) -> str:
        def one(probe: str) -> str:
            doubtful = size - binding[probe] - non_binding[probe]
            doubt = f", {doubtful} doubtful" if doubtful else ""
            return f"{probe} ({binding[probe]} binding, {non_binding[probe]} non-binding{doubt})"

        return listing((one(probe) if at < _FEW else probe for at, probe in enumerate(probes)), most)

    if 2 * least == size:
        text = f"Perfectly balanced: every probe has {least} binding and {count(least, 'non-binding control')}."
    elif least:
        text = (
            f"Every probe has at least {count(least, 'control')} on each side. "
            f"The worst {'is' if len(worst) == 1 else 'are'} {sides(worst)}."
        )
    else:
        lost, others = ([probe for probe in worst if (probe in hopeless) == wanted] for wanted in (True, False))
        sentences = []
        if lost:
            state = "cannot be calibrated, for lack of controls on one side"
            sentences += [f"{count(len(lost), 'probe')} {state}: {sides(lost, len(lost))}."]
        if others:
            subject = count(len(others), "other probe" if lost else "probe")
            state = "still lacked a side when time ran out" if cut_short else "cannot be calibrated with these controls"
            sentences += [f"{subject} {state}: {sides(others, 10)}."]
        text = " ".join(sentences)
    if grade == "poor":
        text += f" With fewer than {GRADES['fair']} controls on a side, a probe's calls are unreliable."
    if len(worst) < len(balances) / 2:
        text += f" All the others have {min(b for b in balances.values() if b > least)} or more on each side."
    if grade == "good":
        headline = "These controls are enough to calibrate every probe."
        return Verdict(text, grade, headline, headline)
    usual = MORE_TIME if cut_short else _ANY_REMEDY
    lines = _risk(grade, balances), cause or ("" if remedy else usual.cause), remedy or usual.action
    return Verdict(text, grade, " ".join(filter(None, lines)), *lines)


def _risk(grade: str, balances: dict[str, int]) -> str:
    """Say what a grade below good means for the calls of the probes that earn it."""
    better = next_grade(min(balances.values()))
    thin = sorted((probe for probe in balances if balances[probe] < better), key=balances.__getitem__)
    names = listing(thin, _FEW)
    if len(thin) > _FEW:
        names = f"{len(thin):,} of the {len(balances):,} probes" if len(thin) < len(balances) else "any probe"
    risk = {
        "unusable": f"These controls will give no results for {names}.",
        "poor": f"Do not rely on the results for {names}.",
        "fair": f"These controls will serve, but one failed spot would weaken the results for {names}.",
    }
    return risk[grade]
