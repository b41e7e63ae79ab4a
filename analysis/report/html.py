"""The report as one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

_CHAPTER_TITLES = {"results": "Results", "diagnostics": "Diagnostics", "comparisons": "Comparisons"}


def render_report(
    title: str,
    chapters: Mapping[str, list[dict[str, Any]]],
    summary: Mapping[str, Any],
    files: Mapping[str, bytes],
) -> str:
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    settings = summary["settings"]
    facts = [
        f"{summary['states']} states",
        f"{summary['anchors']} anchors",
        f"{settings['method']} anchoring",
    ]
    if "respondents" in summary:
        facts.insert(0, f"{summary['respondents']['included']:,} included respondents")
    body = [f'<h1 dir="auto">{escape(title)}</h1><p class="facts">{escape(" · ".join(facts))}</p>']
    if summary.get("simulated"):
        body.append('<p class="attention"><strong>Simulated data.</strong> These are not findings.</p>')
    if summary["warnings"]:
        body.append(
            '<div class="advice"><strong>Notes on this '
            f"run</strong><ul>{_each('li', summary['warnings'])}</ul></div>"
        )
    for name, sections in chapters.items():
        if sections:
            body += [f"<h2>{_CHAPTER_TITLES[name]}</h2>", *(_section(section, files) for section in sections)]
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style></head><body><main>{''.join(body)}</main></body></html>"
    )


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _section(section: Mapping[str, Any], files: Mapping[str, bytes]) -> str:
    parts = [f"<section><h3>{escape(section['title'])}</h3>", _each("p", section["paragraphs"])]
    if section["advice"]:
        kind = "attention" if section["needs_attention"] else "advice"
        parts.append(f'<p class="{kind}"><strong>What to do:</strong> {escape(section["advice"])}</p>')
    parts += map(_table, section["tables"])
    for picture in section["pictures"]:
        source = "data:image/svg+xml;base64," + b64encode(files[f"{picture['name']}.svg"]).decode()
        caption = escape(picture["caption"])
        parts.append(
            f'<figure><img src="{source}" alt="Figure: {caption}"><figcaption>{caption}</figcaption></figure>'
        )
    return "".join(parts) + "</section>"


def _table(table: Mapping[str, Any]) -> str:
    def row(tag: str, cells: list[str]) -> str:
        classes = [
            "number" if numeric else "whole" if cell[:1].isdigit() and len(cell) < 24 else ""
            for numeric, cell in zip(table["numeric"], cells, strict=True)
        ]
        return (
            "<tr>"
            + "".join(
                f'<{tag} class="{kind}">{escape(cell)}</{tag}>'
                for kind, cell in zip(classes, cells, strict=True)
            )
            + "</tr>"
        )

    body = "".join(row("td", cells) for cells in table["rows"])
    return (
        f'<div class="table" tabindex="0"><table><caption>{escape(table["caption"])}</caption>'
        f"<thead>{row('th', table['headers'])}</thead><tbody>{body}</tbody></table></div>"
    )
