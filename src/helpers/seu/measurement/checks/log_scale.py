"""Does the verdict on a trend hold for log alpha, which large draws sway less?"""

import numpy as np

from seu.formatting import equals, figures
from seu.measurement.checks.base import Check, Findings, Remark


def judge(findings: Findings) -> Remark:
    if findings.ruled.any() or not (slope := findings.slope(logged := np.log(findings.alpha()))):
        return None
    agrees = findings.calls(logged) == findings.calls(findings.alpha())
    return "ok" if agrees else "warning", (
        f"The slope of log α gives {'the same' if agrees else 'another'} verdict: each unit of "
        f"{findings.about.by} multiplies α by {figures(np.exp(min(slope['median'], 50)))}, "
        f"and P(slope < 0) {equals(slope['p_negative'])}."
    )


CHECK = Check("Log scale", judge, doubt="The trend is not the same in log α")
