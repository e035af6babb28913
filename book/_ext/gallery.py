"""Rows of pictures for the gallery of copulas."""

import base64
import io

from docutils import nodes
from sphinx.util.docutils import SphinxDirective


class CopulaGallery(SphinxDirective):
    """Each line is a title, a colon, and the code that makes the copula."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        # Most builds leave this page alone, and should not wait for these imports.
        import numpy as np
        from matplotlib.figure import Figure

        from qrmlib import copulas, plots

        plots.use_style()
        entries = [line.split(": ", 1) for line in self.content]
        figure = Figure(figsize=(7.6, 4), layout="constrained")
        table = [
            r"| Copula | Code | $\tau$ | $\lambda_L$ | $\lambda_U$ |",
            "|---|---|--:|--:|--:|",
        ]
        columns = figure.subplots(2, 4).T
        for (title, code), (top, bottom) in zip(entries, columns, strict=True):
            copula = eval(code, {**vars(copulas), "np": np})
            u = copula.sample(1000, rng=1)
            plots.copula_scatter(u, ax=top, markersize=2.5).set_title(title, size=9)
            if copula.has_density:
                plots.copula_density(copula, ax=bottom)
            else:
                plots.copula_scatter(u, normal=True, ax=bottom, markersize=2.5)
            tails = copula.tail_dependence()
            numbers = np.round([copula.kendall_tau(), tails.lower, tails.upper], 2) + 0
            cells = " | ".join(f"{x:g}".replace("-", "−") for x in numbers)
            table.append(f"| {title} | `{code}` | {cells} |")
        figure.savefig(picture := io.BytesIO(), format="png", dpi=120)
        image = nodes.image(
            uri="data:image/png;base64,"
            + base64.b64encode(picture.getvalue()).decode(),
            alt="Samples and shapes of the copulas in the table below: "
            + ", ".join(title for title, _ in entries),
        )
        return [image, *self.parse_text_to_nodes("\n".join(table))]
