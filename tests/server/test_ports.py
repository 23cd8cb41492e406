"""The private app and the room's never take one port, even where the system would let them."""

import socket

import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.server import launch


def test_the_room_does_not_take_the_port_of_a_private_app(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as private:
        monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("Windows would have allowed it"))
        with pytest.raises(DeltaGLMError) as refused:
            launch.serve(port=private.getsockname()[1], share=True, browser=False)
    assert refused.value.cause.key == "serving.port_taken"
