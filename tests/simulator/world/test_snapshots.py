import numpy as np
import pytest
from msgspec.structs import astuple, replace

from bridge.errors import BadInput
from bridge.facts import Snapshot
from simulator.world.scene import between
from simulator.world.snapshots import pack_scene, unpack_scene
from tests.simulator.driving import Ride, stored_road


@pytest.fixture(scope="module")
def ride():
    return Ride("traffic.per_km=10", name="town-then-highway", robot="1").run(30)


def test_a_stored_scene_comes_back_to_within_two_centimetres(ride):
    scene = ride.drive.scene()
    back = unpack_scene(pack_scene(scene))
    assert (back.t_s, back.own, back.lights, back.shown) == (
        scene.t_s,
        scene.own,
        scene.lights,
        scene.shown,
    )
    assert scene.vehicles and scene.pedestrians
    for was, now in zip(
        scene.vehicles + scene.pedestrians, back.vehicles + back.pedestrians, strict=True
    ):
        assert astuple(now) == pytest.approx(astuple(was), abs=0.0201)


def test_the_stored_road_is_the_one_that_was_driven(ride):
    road = stored_road(ride.scenario.road, ride.of(Snapshot))
    ahead_m = ride.car.s_m + np.arange(0, 1900, 10.0)
    assert np.array_equal(road.centre_line(ahead_m), ride.drive.road.centre_line(ahead_m))
    assert road.towns == ride.drive.road.towns


def test_between_two_stored_scenes_lies_what_was_really_there():
    ride = Ride("traffic.per_km=10", robot="1").run(20.06)
    real = ride.drive.scene()
    stored = [unpack_scene(each) for each in ride.run(0.05).of(Snapshot) if each.kind == "scene"]
    drawn = between(*stored[-2:], real.t_s)
    assert drawn.own.s_m == pytest.approx(real.own.s_m, abs=0.001)
    assert [body.s_m for body in drawn.vehicles] == pytest.approx(
        [body.s_m for body in real.vehicles], abs=0.03
    )


@pytest.mark.parametrize(
    ("data", "word"), [(b"\x02\x90", "newer"), (b"\x01\xc1", "damaged"), (b"", "damaged")]
)
def test_a_scene_that_can_t_be_read_is_refused_with_its_time(ride, data, word):
    snapshot = replace(pack_scene(ride.drive.scene()), t_s=12.5, data=data)
    with pytest.raises(BadInput, match=f"12.50 s.*{word}"):
        unpack_scene(snapshot)
