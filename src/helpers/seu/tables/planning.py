"""The planning study as a table."""

import pandas as pd

from seu.show import num, pct


def power_table(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Problems": row["problems"],
            "Power": pct(row["power"]),
            "90% interval": f"{pct(row['low'])} to {pct(row['high'])}",
            "Power by rate": pct(row["rate_power"]),
            "Estimated ratio": num(row["ratio"], 2),
            "Studies": row["studies"],
            "Rough, failed": f"{row['rough']}, {row['failed']}",
        }
        for row in table.to_dict("records")
    )
