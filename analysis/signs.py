"""Signs of false respondents. A sign excludes nobody by itself."""

AUTOMATION = "automation"
NO_PAGE = "no_page"
IDENTICAL = "identical"
SIGN_LABELS = {
    AUTOMATION: "Declared automation",
    NO_PAGE: "Sent a form without its page",
    IDENTICAL: "Answers identical to another’s",
}
SEEN_BY_THE_SURVEY = (AUTOMATION, NO_PAGE)  # no table of answers can show these


def column_of(sign: str) -> str:
    return f"sign_{sign}"
