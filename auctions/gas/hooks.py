from auctions.gas import course
from auctions.gas.models import MECHANISMS
from auctions.lifecycle import transitions

for _mechanism in MECHANISMS:
    transitions.set_batch_course(_mechanism, course.next_moves)
