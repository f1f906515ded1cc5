// The server's time, which no setting of this computer's clock can shift.

// A page's time stamp is older than the moment at which it is read, so each sample is too early.
// The latest estimate is therefore the best one, and also the safe one before a gate.
let offset = -Infinity;

export function learn(serverMs, receivedAt = performance.now()) {
  offset = Math.max(offset, Number(serverMs) - receivedAt);
}

export function serverNow() {
  return performance.now() + offset;
}

const [navigation] = performance.getEntriesByType("navigation");
learn(document.documentElement.dataset.serverTime, navigation?.responseStart);
