"""The contest's planner, where its process is shared with other threads."""

from peco_bridge.campaigns.executors import Job, attempt
from peco_bridge.scenario import planning
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario


def test_a_job_without_a_service_plans_in_another_process(monkeypatch):
    values = {"nodes": 12, "field": "10x6", "min_energy": 100, "max_energy": 200}
    job = Job("plan", deploy(make_scenario(values)), "mock", is_plan=True)
    here = attempt(job, "an endpoint, which a plan does not use")
    assert here.lifetime > 0
    monkeypatch.delattr(planning, "plan_deployment")
    assert attempt(job, None) == here
