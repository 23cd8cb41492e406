import threading

from deltaglm_core.server.turns import Turns


def take(turns, done, name):
    def draw():
        with turns.taking():
            done.append(name)

    thread = threading.Thread(target=draw)
    thread.start()
    return thread


def test_a_page_waits_for_the_one_before_it():
    turns, done = Turns(seconds=600), []
    with turns.taking():
        second = take(turns, done, "second")
        second.join(0.1)
        done.append("first")
    second.join(30)
    assert done == ["first", "second"]


def test_a_slow_page_does_not_freeze_the_others():
    turns, done = Turns(seconds=0.01), []
    with turns.taking():
        for thread in [take(turns, done, "quick") for _ in range(5)]:
            thread.join(30)
        assert done == ["quick"] * 5


def test_a_page_that_gives_up_its_turn_lets_others_and_background_work_go_on():
    turns, done = Turns(seconds=600), []
    with turns.taking():
        turns.give_up()
        take(turns, done, "other").join(30)
        turns.stand_aside(600)
        assert done == ["other"]


def test_background_work_does_not_wait_for_a_page_that_may_be_waiting_for_it():
    turns = Turns(seconds=0.01)
    with turns.taking():
        resting = threading.Thread(target=turns.stand_aside, args=[600], daemon=True)
        resting.start()
        resting.join(30)
        assert not resting.is_alive()


def test_a_server_is_crowded_only_once_several_pages_have_waited():
    turns, done = Turns(seconds=600), []
    with turns.taking():
        waiting = [take(turns, done, "second")]
        waiting[0].join(0.1)
        assert not turns.is_crowded  # a quick second click does as much
        waiting.append(take(turns, done, "third"))
        for _ in range(3000):
            waiting[1].join(0 if turns.is_crowded else 0.01)
    for thread in waiting:
        thread.join(30)
    assert turns.is_crowded
