"""What became of every fit. Flagged fits stay in all summaries; failed ones have no draws."""

from collections.abc import Iterable, Mapping

import pandas as pd

from seu.show import num
from seu.store.archive import Result


def health_table(studies: Mapping[str, Iterable[Result]]) -> pd.DataFrame:
    rows = []
    for title, results in studies.items():
        parts = list(results)
        fits = pd.concat(part["fits"] for part in parts)
        rows.append(
            {
                "Study": title,
                "Fits": len(fits),
                "Retried": int(fits["retried"].sum()),
                "Still flagged": int(fits["flagged"].sum()),
                "Failed": sum(len(part.failures) for part in parts),
                "Divergences": int(fits["divergences"].sum()),
                "CPU minutes": num(sum(part.manifest["seconds"] for part in parts) / 60),
            }
        )
    return pd.DataFrame(rows)
