import asyncio
import inspect
import threading
from concurrent.futures import ThreadPoolExecutor

from streamlit.runtime.scriptrunner import ScriptRunner

from deltaglm_core.server.batches import PAGE_THREAD, BatchingLoop


def test_streamlit_gives_that_name_to_the_threads_of_pages():
    assert f'name="{PAGE_THREAD}"' in inspect.getsource(ScriptRunner)


def test_every_call_of_every_page_is_made_once_and_in_order():
    made = {page: [] for page in range(4)}

    def draw(loop, page, finished):
        for element in range(2000):
            loop.call_soon_threadsafe(made[page].append, element)
        loop.call_soon_threadsafe(finished.set)

    async def serve():
        ends = [asyncio.Event() for _ in made]
        for page, finished in enumerate(ends):
            threading.Thread(target=draw, args=(asyncio.get_running_loop(), page, finished), name=PAGE_THREAD).start()
        await asyncio.wait_for(asyncio.gather(*(finished.wait() for finished in ends)), 60)

    def run():
        with asyncio.Runner(loop_factory=BatchingLoop) as runner:
            runner.run(serve())

    # The browser tests leave a loop running in the main thread, and a thread can run only one.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(run).result()
    assert made == {page: list(range(2000)) for page in range(4)}
