from portal.jobs.broker import Broker


class Twice(Broker):
    """The two copies of a job are neighbours, so two workers tend to run them at once."""

    def enqueue(self, task: str) -> int:
        super().enqueue(task)
        return super().enqueue(task)
