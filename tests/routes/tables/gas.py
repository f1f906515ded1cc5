from tests.gas import Gas

ROUTES = []


def prepare(scene):
    scene.gas = Gas(scene.world, exit=scene.world.operator)
    scene.gas.validate(scene.trader)
    scene.gas_open = scene.gas.auction("ascending_clock", bundled=True)
