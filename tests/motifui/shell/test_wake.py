import asyncio
import threading
import time
from types import SimpleNamespace

from motifui.shell import wake


def test_a_page_waits_until_the_event_loop_has_sent_its_messages(monkeypatch):
    def send(left):
        time.sleep(0.005)
        sent.append(left)
        if left:
            loop.call_soon(send, left - 1)

    loop, sent = asyncio.new_event_loop(), []
    server = SimpleNamespace(_get_async_objs=lambda: SimpleNamespace(eventloop=loop))
    monkeypatch.setattr(wake, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: server))
    monkeypatch.setattr(wake, "_LONGEST_WAIT_SECONDS", 600)
    monkeypatch.setattr(wake, "_quickest_round", 1e-4)
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()
    try:
        loop.call_soon_threadsafe(send, 20)
        wake.let_messages_out()
        assert len(sent) == 21
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
