"""Sentences that say what a run did to one series. They are plain text, to be escaped where they are shown."""

from datetime import datetime

import numpy as np

from forecasting.charts.spikes import event_effect
from forecasting.charts.wording import RULE_NAMES, counted, date_text, percent, units
from forecasting.periods import Period
from forecasting.settings import SafetyRules
from forecasting.store.queries.rules import trigger_weeks
from forecasting.store.queries.series import Story


def rule_meaning(rule: str, rules: SafetyRules) -> str:
    mean = f"the average of the last {counted(rules.mean_weeks, 'week')}"
    run, before = counted(rules.trend_weeks, "week"), counted(rules.mean_weeks, "week")
    trigger, floor = {
        "low-demand": (f"last week sold under {percent(rules.low_share)} of the average of the {before} before", mean),
        "up-trend": (f"sales rose {run} in a row", "last week's sales"),
        "down-trend": (f"sales fell {run} in a row", mean),
    }[rule]
    return f"When {trigger}, the next {counted(rules.protected_weeks, 'week')} may not be forecast below {floor}."


def rule_account(story: Story, rule: str) -> str:
    """Why a rule fired for this series, and what came of it."""
    weeks, rules, fired = trigger_weeks(story, rule), story.settings.rules, story.rules.set_index("rule").loc[rule]
    read, count = weeks["read"], counted(len(weeks) - 1, "week")
    if rule == "low-demand":
        cause = (
            f"Last week's {units(read.iloc[-1])} was under {percent(rules.low_share)} of "
            f"{units(read.iloc[:-1].mean())}, the average of the {count} before"
        )
    else:
        way = "rose" if rule == "up-trend" else "fell"
        cause = f"Sales {way} {count} in a row, from {units(read.iloc[0])} to {units(read.iloc[-1])}"
    if not np.allclose(read, weeks["sold"]):
        cause += " (spikes and promotions left out)"
    name, floor = f"The {RULE_NAMES[rule].lower()} rule", units(fired["floor"])
    if fired["weeks_raised"]:
        raised = counted(int(fired["weeks_raised"]), "week")
        return f"{cause}. {name} raised {raised} to {floor}, adding {units(fired['added'])} units."
    why = "another rule raised the forecast further" if story.facts["safety_total"] else "the forecast already met it"
    return f"{cause}. {name} set a floor of {floor}, but {why}."


def no_spikes_on(period: Period) -> str:
    return (
        f"Spikes are found in weekly and monthly sales. These are {period.adjective}, where the ordinary rhythm of "
        "the week would pass for spikes. To see them, import the same file by week into another workspace."
    )


def spike_outlook(story: Story, event: str, verdict: str, start: datetime) -> str:
    """What a spike does to the coming forecast."""
    if verdict != "seasonal":
        return "As a one-off it is not expected again, so nothing is added for it."
    period, forecast, effect = story.grid.period, story.forecast, event_effect(story, event)
    name = event or "It"
    if effect.any():
        total = effect.sum()
        change = f"adds {units(total)} units to" if total >= 0 else f"takes {units(-total)} units off"
        peak = date_text(forecast["date"][effect.abs().idxmax()], period)
        count = int((effect != 0).sum())
        spread = f" over {counted(count, period)}, most" if count > 1 else ", all"
        return f"{name} {change} the forecast{spread} in the {period} of {peak}."
    if event and returns_in_forecast(story, start):
        return f"{event} falls in the coming {period}s, but the forecast ({story.facts['method']}) has no step for it."
    end = date_text(forecast["date"].iloc[-1], period)
    return f"This spike next comes after the forecast ends ({end}), so it adds nothing yet."


def returns_in_forecast(story: Story, start: datetime) -> bool:
    """Whether the same point of the event, or of the year, falls in the periods forecast."""
    period = int(story.grid.index_of(np.array([start], dtype="datetime64[s]"))[0])
    return bool((story.timeline.counterparts[period, :, 0] >= len(story.sales)).any())


def forecast_remarks(story: Story) -> list[str]:
    """What a planner should know about a forecast, besides its steps."""
    facts = story.facts
    remarks = [rule_account(story, rule) for rule in story.rules.loc[story.rules["weeks_raised"] > 0, "rule"]]
    if facts["kind"] == "never sold":
        remarks.append("This series has never sold.")
    if facts["kind"] == "withdrawn":
        last = date_text(story.sales.loc[story.sales["quantity"] > 0, "date"].iloc[-1], story.grid.period)
        remarks.append(f"It looks withdrawn: nothing has sold since {last}.")
    return [*remarks, facts["note"]] if facts["note"] else remarks
