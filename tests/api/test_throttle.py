import threading

from services.api.throttle import Line
from tests.e2e.harness import eventually


def test_keys_take_turns_however_early_one_key_s_requests_came():
    line, order, threads = Line(1), [], []

    def request(owner):
        with line.turn(owner):
            order.append(owner)

    with line.turn("other"):
        with line.turn("a"):
            for count, owner in enumerate("aaabc", 1):
                threads.append(threading.Thread(target=request, args=(owner,)))
                threads[-1].start()
                eventually(lambda count=count: len(line._waiting) == count)
            assert order == []
        for thread in threads:
            thread.join(60)
    assert order == list("bcaaa")
