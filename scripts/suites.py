"""The annotated videos that the trackers are measured on, by name. They are not in the project.

A third of each suite is set aside: no constant may be chosen by looking at it. It is every third
name from the second on, in alphabetical order, with the faces counted apart.
"""

FOLDERS = {
    "everyday": "sequences",
    "shape": "sequences-shape",
    "leaving": "sequences-leaving",
    "small": "sequences-small",
}
_FACES = """
    Biker David David2 DragonBaby Dudek FaceOcc2 Freeman1 Girl Ironman Man Matrix Sail Surfer
    VOT_sunshade
"""
_SET_ASIDE = """
    Board Caviar1 Crossing David DAVIS_bmx-trees DAVIS_car-roundabout DAVIS_dog DAVIS_flamingo
    DAVIS_lucia DAVIS_parkour DAVIS_soccerball Dog Dudek Girl Jogging-1 Matrix MotorRolling
    NUSa_4 OSP_diabolo2 Shuttle_a10 Shuttle_a30 Singer2 Sylvester TLD_pedestrian2 TLP_KinBall3
    UAV_wakeboard7 VOT14_bicycle VOT_sunshade VOT_zebrafish1
"""
FACES = frozenset(_FACES.split())
SET_ASIDE = frozenset(_SET_ASIDE.split())
