"""Which pairs and ratings are asked, and of how many people."""

from typing import Annotated, Self

from pydantic import (
    Field,
    model_validator,
)

from surveyapp.studies.definition.base import (
    Share,
    Short,
    StateName,
    StrictModel,
    Text,
    require,
    require_unique,
)

MAX_PAIRS = 100


class Design(StrictModel):
    pairs: int = Field(15, ge=1, le=MAX_PAIRS)  # repeats included
    repeat_source: int = Field(2, ge=1)
    repeat_positions: list[int] = Field([], max_length=5)
    repeat_share: Share = 1
    reversed_share: Share = 0.5
    favoured_states: list[
        StateName
    ] = []  # put into more pairs. Named, since anchors can change after launch.
    use_fixed_sets: bool = False
    fixed_sets: list[
        Annotated[list[tuple[StateName, StateName]], Field(min_length=1, max_length=MAX_PAIRS)]
    ] = Field([], max_length=1000)
    show_labels: bool = False
    show_profiles: bool = False
    practice: bool = False
    attention_check: bool = False
    equivalence_questions: int = Field(0, ge=0, le=10)
    equivalence_states: list[StateName] = []
    equivalence_cases: list[Annotated[int, Field(gt=1000, le=10_000_000)]] = Field(
        [1500, 2000, 3000, 5000, 10000], min_length=2, max_length=20
    )
    scale_questions: int = Field(0, ge=0, le=10)
    scale_states: list[StateName] = []
    marked_state: StateName | None = None
    marked_value: int = Field(78, ge=0, le=100)

    @model_validator(mode="after")
    def _check(self) -> Self:
        positions = self.repeat_positions
        require(
            len(set(positions)) == len(positions), "each repeat needs its own position", "repeat_positions"
        )
        for position in positions:
            require(
                position <= self.pairs,
                f"the repeat is asked as pair {position}, but the last is pair {self.pairs}. "
                f"Move it to pair {self.pairs} or earlier, leave it out, or ask more pairs",
                "repeat_positions",
            )
            require(
                position > self.repeat_source,
                f"pair {self.repeat_source} cannot be asked again as pair {position}. "
                "Repeat an earlier pair, or ask it again later",
                "repeat_source",
                "repeat_positions",
            )
        for pairs in self.fixed_sets:
            for first, second in pairs:
                require(first != second, "a fixed pair holds one state twice")
        require_unique(self.equivalence_states, "equivalence state")
        require_unique(self.favoured_states, "favoured state")
        require_unique(self.scale_states, "scale state")
        return self


class Plan(StrictModel):
    """What the study set out to reach, for the protocol and for knowing when to stop."""

    respondents: int | None = Field(None, ge=2, le=1_000_000)  # usable ones
    width: float | None = Field(None, gt=0, le=1)  # of the 95% interval of a moderate new state
    sentence: Text = ""
    basis: Short = ""  # the study's `plan_basis` when the width was worked out
