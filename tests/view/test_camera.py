import numpy as np
import pytest

from fegui.view.camera import Camera


@pytest.mark.parametrize(("size", "is_below"), [((1, 1), False), ((10, 1), True)])
def test_a_fitted_view_is_beside_or_below_the_caption_whichever_has_more_room(size, is_below):
    camera, points, corner = Camera(lambda: (800, 400)), np.array([(0.0, 0.0), size]), (355, 180)
    camera.fit(points, 130)
    assert not camera.shows(points, 130, corner)
    camera.fit(points, 130, corner)
    assert camera.shows(points, 130, corner)
    assert (camera.project(points)[:, 1].min() >= corner[1]) == is_below
    assert not camera.shows(2 * points, 130, corner)
