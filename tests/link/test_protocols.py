"""The four protocols on loopback, with the ends in threads. They are patient, so a busy machine changes nothing."""

import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

import nsclang
from nsclang.runtime import Security, Status, run_controller, run_plant, terms_of
from nsclang.runtime.transports import address_of, is_exposed, open_transport
from tests.control.targets import derived, python_module, synthesised
from tests.link.line import KEY, LINE, Machines
from tests.link.servers import Broker, certificate, free_port, needs_mosquitto, until


@contextmanager
def plant_at(via, security=None, patience=100):
    """It stops when its controller does."""
    plant, terms = Machines(), terms_of(nsclang.load(LINE), 10)
    with ThreadPoolExecutor() as pool:
        plant.run = pool.submit(run_plant, terms, plant, via, security=security, patience=patience, wait=100)
        yield plant


def control(via, security=None, **settings):
    controller, terms = python_module(derived(LINE)).Controller(), terms_of(synthesised(LINE), 10)
    return run_controller(terms, controller, via, security=security, **{"patience": 100, "wait": 100, **settings})


def make_parts(via, plant, security=None, **settings):
    assert control(via, security, ticks=20, **settings).status == Status.STOPPED
    assert plant.run.result().status == Status.STOPPED and plant.halted == ["the controller has stopped"]
    assert plant.parts >= 3


@pytest.fixture(scope="module")
def trusting(tmp_path_factory):
    """The security of one who shows its own certificate and trusts another's."""
    folder = tmp_path_factory.mktemp("certificates")
    files = {name: certificate(folder, name) for name in ("plant", "controller", "stranger")}

    def security(own, other, **more):
        return Security(certificate=files[own][0], private_key=files[own][1], trusted=files[other][0], **more)

    return security


@pytest.mark.parametrize("scheme", ["udp", "modbus", "opc.tcp"])
def test_a_users_plant_behind_each_protocol_with_a_key(scheme):
    via = f"{scheme}://127.0.0.1:{free_port()}"
    with plant_at(via, Security(key=KEY)) as plant:
        make_parts(via, plant, Security(key=KEY))


@pytest.mark.parametrize("scheme", ["udp", "modbus"])
def test_the_plant_listens_only_on_its_address_and_says_if_that_is_taken(scheme):
    port, kind = free_port(), socket.SOCK_DGRAM if scheme == "udp" else socket.SOCK_STREAM
    via = f"{scheme}://127.0.0.1:{port}"
    with socket.socket(type=kind) as neighbour:
        neighbour.bind(("127.0.0.2", port))  # An end that listened on every address could not share this port.
        with plant_at(via) as plant:
            make_parts(via, plant)
        with pytest.raises(nsclang.NscError, match="cannot listen on .*Address already in use"):
            run_plant(terms_of(nsclang.load(LINE)), Machines(), via.replace(".1:", ".2:"))


def test_modbus_over_tls_serves_only_the_trusted_controller(trusting):
    via = f"modbus://127.0.0.1:{free_port()}"
    with plant_at(via, trusting("plant", "controller")) as plant:
        for wrong in (trusting("stranger", "plant"), trusting("controller", "stranger"), None):
            assert control(via, wrong, wait=0.5).peer_status is None
        make_parts(via, plant, trusting("controller", "plant"))


@pytest.mark.slow
def test_an_opc_ua_end_says_that_its_plant_does_not_answer():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = address_of(f"opc.tcp://127.0.0.1:{silent.getsockname()[1]}", Security())
        with closing(open_transport(address, False, Security(), 0.01)) as transport:
            until(lambda: transport.trouble)
            assert transport.trouble == "no connection to the plant's end: it does not answer"


@pytest.mark.slow
def test_opc_ua_serves_only_the_trusted_controller_with_its_password(trusting):
    via, login = f"opc.tcp://127.0.0.1:{free_port()}", {"user": "line", "password": "right"}
    with plant_at(via, trusting("plant", "controller", **login)) as plant:
        for wrong in (
            trusting("stranger", "plant", **login),
            trusting("controller", "plant", user="line", password="x"),
        ):
            with pytest.raises(nsclang.NscError, match="refuses this end"):
                control(via, wrong)
        assert control(via, Security(**login), wait=0.5).peer_status is None
        make_parts(via, plant, trusting("controller", "plant", **login))


@needs_mosquitto
def test_mqtt_over_tls_with_a_password(trusting, tmp_path):
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "line", "right"], check=True)
    own = trusting("plant", "plant")
    with Broker(
        tmp_path, f"certfile {own.certificate}\nkeyfile {own.private_key}\npassword_file {tmp_path}/users"
    ) as b:
        via, right = (
            f"mqtts://127.0.0.1:{b.port}/hall/line",
            Security(trusted=own.trusted, user="line", password="right"),
        )
        with plant_at(via, right) as plant:
            with pytest.raises(nsclang.NscError, match="refuses this end: Not authorized"):
                control(via, Security(trusted=own.trusted, user="line", password="wrong"))
            assert control(via, Security(user="line", password="right"), wait=0.5).peer_status is None
            make_parts(via, plant, right)


@needs_mosquitto
def test_a_restarted_broker_loses_nothing(tmp_path):
    with Broker(tmp_path) as broker, plant_at(via := f"mqtt://127.0.0.1:{broker.port}/line") as plant:
        restarts = [5]

        def steer(ticks):
            if restarts and ticks >= restarts[0]:
                restarts.clear()
                broker.__exit__()
                broker.__enter__()

        make_parts(via, plant, steer=steer)
        assert not restarts


@needs_mosquitto
def test_a_broker_that_stays_away_raises_the_alarm(tmp_path):
    with Broker(tmp_path) as broker, ThreadPoolExecutor() as pool:
        via = f"mqtt://127.0.0.1:{broker.port}/line"
        with plant_at(via, patience=0.3) as plant:
            controller = pool.submit(control, via, patience=0)
            until(lambda: plant.now >= 3 or plant.halted)
            broker.__exit__()
        assert plant.run.result().status > Status.STOPPED and controller.result().status > Status.STOPPED
        assert len(plant.halted) == 1


def test_a_callback_that_fails_halts_the_plant_and_tells_the_controller(monkeypatch):
    monkeypatch.setattr(Machines, "carry_out", lambda self, event: 1 / 0)
    with plant_at(via := f"udp://127.0.0.1:{free_port()}") as plant:
        assert control(via).status == Status.PEER_ALARM
    assert isinstance(plant.run.exception(), ZeroDivisionError) and len(plant.halted) == 1


@pytest.mark.parametrize(
    ("via", "security", "exposed"),
    [
        *[(f"udp://{host}:1", {}, False) for host in ("127.0.0.1", "[::1]", "localhost")],
        *[(f"udp://{host}:1", {}, True) for host in ("0.0.0.0", "192.0.2.1", "plc.example")],
        ("udp://plc.example:1", {"key": KEY}, False),
        ("mqtt://broker.example/a", {"user": "u", "password": "p"}, False),
    ],
)
def test_which_links_are_open_to_others(via, security, exposed):
    """Nothing is opened or looked up."""
    assert is_exposed(address_of(via, Security(**security)), Security(**security)) == exposed


def test_a_plant_that_finds_no_broker_says_so_once(caplog):
    via = f"mqtt://127.0.0.1:{free_port()}"
    run_plant(terms_of(nsclang.load(LINE)), Machines(), via, wait=1)
    (message,) = caplog.messages
    assert message.startswith(f"{via}: no connection to the broker")
