from auctions.comfort import placing
from auctions.gas import course
from auctions.lifecycle.models import Status

course.on_entering(Status.ACTIVE, placing.place)
