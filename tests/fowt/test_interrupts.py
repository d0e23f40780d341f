"""What lets Ctrl-C end a long run. How soon it does so is not timed here."""

import _thread
import signal
import threading
from concurrent.futures import CancelledError

import dask
import pytest

import xom
from xom.fowt._interrupts import interruptibly


def test_an_interrupt_does_not_wait_for_the_function(request):
    # A shell's background job starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    release, ended = threading.Event(), []

    def long():
        _thread.interrupt_main()
        ended.append(release.wait(30))

    with pytest.raises(KeyboardInterrupt):
        interruptibly(long)
    assert not ended
    release.set()


def test_a_result_or_an_error_comes_back():
    assert interruptibly(divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        interruptibly(divmod, 7, 0)


def test_the_tasks_of_an_interrupted_run_give_up(site):
    jobs = []

    def interrupted(graph, keys, **options):
        jobs.append((graph, keys))
        raise KeyboardInterrupt

    with dask.config.set(scheduler=interrupted), pytest.raises(KeyboardInterrupt):
        site.fowt.lifetime(xom.Farm([0], [0]), years=0.1, lifetimes=1000)
    with pytest.raises(CancelledError):
        dask.get(*jobs[0])
