"""The tables of published and computed figures."""

from docutils import nodes
from sphinx.util.docutils import SphinxDirective


class ReproducedResults(SphinxDirective):
    """One section for each case in `published`, computed as the site is built."""

    def run(self) -> list[nodes.Node]:
        from .published import CASES, computed  # slow to import, and seldom needed

        lines = []
        for compute in CASES:
            case = computed(compute)
            lines += [f"## {case.title}", "", f"{case.source}. {case.remark}", ""]
            lines += [
                "| Quantity | Published | Computed | Agree |",
                "|---|--:|--:|---|",
            ]
            for row in case.rows:
                published = (row.published or "–").replace("-", "−")
                decimals = 0 if isinstance(row.computed, int) else row.decimals + 1
                ours = f"{row.computed:.{decimals}f}".replace("-", "−")
                verdict = {True: "yes", False: "**no**", None: ""}[row.agrees]
                lines.append(f"| {row.quantity} | {published} | {ours} | {verdict} |")
            lines.append("")
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)
