"""What a page has shown of a study, so that nothing else is overwritten or frozen from it."""

from analysis.errors import InputError

_MOST_NAMED = 4


class ChangedMeanwhile(InputError):
    def __init__(self, subjects: list[str]) -> None:
        named = ", ".join(subjects[:_MOST_NAMED])
        if len(subjects) > _MOST_NAMED:
            named += f" and {len(subjects) - _MOST_NAMED:,} more"
        super().__init__(
            f"That was not done. After you opened the page, a colleague or another tab changed {named}. "
            "Look at how it stands now, then do it again."
        )
