"""One worker: a django-q2 cluster that does one job at a time."""

import multiprocessing
import time
import uuid
from importlib import import_module

import django

from clonetools.serving import lifeline
from clonetools.startup import long_lived_imports


def main() -> None:
    lifeline.exit_with_supervisor()
    multiprocessing.set_start_method("fork")
    with long_lived_imports():
        django.setup()
        # These need the models.
        from django_q.cluster import Sentinel

        from labkit.jobs import queue

        # Loaded before the forks, so that no job waits for them.
        import_module("labkit.jobs.task")
        for model in queue.job_models():
            queue.performer(model)

    cluster = Sentinel(multiprocessing.Event(), multiprocessing.Event(), uuid.uuid4(), start=False)
    cluster.spawn_cluster()
    # django-q2 would replace a dead process, but one that died holding a queue's lock would leave
    # the others waiting for ever. So all go, and the supervisor starts a new cluster.
    while all(process.is_alive() for process in (*cluster.pool, cluster.pusher, cluster.monitor)):
        time.sleep(0.2)
    lifeline.kill_process_group()


if __name__ == "__main__":
    main()
