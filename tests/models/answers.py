"""Work out the equilibria of the games in this folder, and of the examples that read tables, without cbo.

It prints what answers.json holds. Each game is solved by a method that suits its form.
"""

import csv
import json
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from scipy import optimize, stats

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"


def table(path: Path) -> dict[str, np.ndarray]:
    header, *rows = csv.reader(path.read_text().splitlines())
    return dict(zip(header, np.array(rows).T))


def numbers(columns: dict[str, np.ndarray], names: str) -> list[np.ndarray]:
    return [columns[name].astype(float) for name in names.split(",")]


def named(variable: str, values: np.ndarray, *indexes) -> dict[str, float]:
    return {f"{variable}[{','.join(map(str, at))}]": x for at, x in zip(product(*indexes), values.ravel())}


def peak(value: Callable[[np.ndarray], float], start: np.ndarray, upper, slack=None) -> np.ndarray:
    """The local maximum from a start, between 0 and upper, where the slack is not negative."""
    bounds = optimize.Bounds(0 * start.ravel(), np.broadcast_to(upper, start.shape).ravel())
    rules = [{"type": "ineq", "fun": lambda x: slack(x.reshape(start.shape))}] if slack else []
    found = optimize.minimize(lambda x: -value(x.reshape(start.shape)), start.ravel(), method="SLSQP", jac="3-point",
                              bounds=bounds, constraints=rules, options={"ftol": 1e-15, "maxiter": 2000})
    return found.x.reshape(start.shape)


def settle(reply: Callable[[int, np.ndarray], np.ndarray], profile: np.ndarray) -> np.ndarray:
    """Best replies in turn, until none moves."""
    for _ in range(200):
        before = profile.copy()
        for player in range(len(profile)):
            profile[player] = reply(player, profile)
        if abs(profile - before).max() < 1e-7:
            return profile
    raise ArithmeticError("The best replies do not settle.")


def water() -> dict[str, float]:
    """A potential game: the variational equilibrium maximizes one concave function."""
    districts, reaches, months = (table(HERE / f"water-{name}.csv") for name in ("districts", "reaches", "months"))
    reach, crop, licence = numbers(districts, "reach,yield,licence")
    (springs, least), (inflow, need) = numbers(reaches, "springs,least"), numbers(months, "inflow,need")

    def flow(w: np.ndarray) -> np.ndarray:
        return inflow + springs.cumsum()[:, None] + -1.0 * (reach <= np.arange(1, 4)[:, None]) @ w

    w = peak(lambda w: (np.outer(crop, need) * np.log1p(w)).sum() - 0.01 * ((w.sum(0) ** 2).sum() + (w**2).sum()),
             np.ones((4, 3)), np.inf, lambda w: np.r_[licence - w.sum(1), (flow(w) - least[:, None]).ravel()])
    return named("w", w, districts["name"], months["month"]) | named("mouth", flow(w)[-1], months["month"])


def spectrum() -> dict[str, float]:
    """Iterative water-filling."""
    links, channels = table(HERE / "spectrum-links.csv"), ["low", "mid", "high"]
    gains, (budget,) = table(HERE / "spectrum-gain.csv"), numbers(links, "budget")
    gain = np.array(numbers(gains, "A,B,C")).T[np.argsort(gains["from/to"])]
    noise = np.array(numbers(table(HERE / "spectrum-noise.csv"), ",".join(channels))).T

    def floor(i: int, p: np.ndarray) -> np.ndarray:
        return (noise[i] + gain[:, i] @ p) / gain[i, i] - p[i]

    def reply(i: int, p: np.ndarray) -> np.ndarray:
        level = optimize.brentq(lambda level: np.maximum(0, level - floor(i, p)).sum() - budget[i], 0, 100)
        return np.maximum(0, level - floor(i, p))

    p = settle(reply, np.zeros((3, 3)))
    rates = np.array([np.log2(1 + p[i] / floor(i, p)).sum() for i in range(3)])
    return named("p", p, links["link"], channels) | named("rate", rates, links["link"])


def advertising() -> dict[str, float]:
    """Best replies over a fine grid, polished. They settle at one profile from every corner of the budgets."""
    brands, regions = table(HERE / "advertising-brands.csv"), table(HERE / "advertising-regions.csv")
    (appeal, budget), (size, threshold) = numbers(brands, "appeal,budget"), numbers(regions, "size,threshold")
    shares = np.array([at for at in product(range(41), repeat=3) if sum(at) <= 40]) / 40

    def reply(b: int, a: np.ndarray) -> np.ndarray:
        rival = appeal[1 - b] * a[1 - b] ** 3 / (threshold**3 + a[1 - b] ** 3)

        def payoff(own: np.ndarray):
            reach = appeal[b] * own**3 / (threshold**3 + own**3)
            return (size * reach / (1 + reach + rival) - own).sum(-1)

        best = budget[b] * shares[payoff(budget[b] * shares).argmax()]
        return peak(payoff, best, budget[b], lambda own: budget[b] - own.sum())

    first, *others = (settle(reply, np.outer(budget, corner)) for corner in np.eye(4, 3))
    assert all(abs(other - first).max() < 1e-5 for other in others)
    return named("a", first, brands["name"], regions["name"])


def supply() -> dict[str, float]:
    """Each shop stocks up to its critical fractile, with a shadow price on the supplier that is short."""
    shops = table(HERE / "supply-shops.csv")
    (demand, spread, price), is_short = numbers(shops, "demand,spread,price"), shops["supplier"] == "Porto"

    def z(shadow: float) -> np.ndarray:
        return stats.norm.isf(np.where(is_short, 3 + shadow, 4) / price)

    def stock(shadow: float) -> np.ndarray:
        return np.linalg.solve(0.95 * np.eye(4) + 0.05, demand + spread * z(shadow))

    shadow = optimize.brentq(lambda shadow: stock(shadow)[is_short].sum() - 170, 0, 6.9)
    assert stock(shadow)[~is_short].sum() < 500
    unmet = spread @ (stats.norm.pdf(z(shadow)) - z(shadow) * stats.norm.sf(z(shadow)))
    return named("stock", stock(shadow), shops["shop"]) | {"unmet": float(unmet)}


def market() -> dict[str, float]:
    """A potential game, as every Cournot market with linear demand is."""
    plants, (choke,) = table(EXAMPLES / "market-plants.csv"), numbers(table(EXAMPLES / "market-hours.csv"), "Choke price")
    capacity, cost, ramp, co2 = (column[:, None] for column in numbers(plants, "capacity,cost,ramp,co2"))
    coupling = 0.05 * (1 + (plants["owner"][:, None] == plants["owner"]))

    def slack(q: np.ndarray) -> np.ndarray:
        return np.r_[3000 - (co2 * q).sum(), (ramp - np.diff(q)).ravel(), (ramp + np.diff(q)).ravel()]

    q = peak(lambda q: (q * (choke - cost - 5 * q / capacity - coupling @ q / 2)).sum() / 100, np.ones((5, 6)), capacity, slack)
    owned, hours = [f"{owner},{name}" for owner, name in zip(plants["owner"], plants["name"])], range(1, 7)
    return named("q", q, owned, hours) | named("price", choke - 0.05 * q.sum(0), hours)


def network() -> dict[str, float]:
    """The first-order conditions are linear."""
    students, links = table(EXAMPLES / "network-students.csv"), table(EXAMPLES / "network-links.csv")
    of, to = (students["name"][:, None] == links[end] for end in ("student", "friend"))
    effort = np.linalg.solve(np.eye(5) - 0.4 * (of * numbers(links, "weight")[0]) @ to.T, numbers(students, "ability")[0])
    return named("effort", effort, students["name"]) | {"welfare": float(effort @ effort / 2)}


def climate() -> dict[str, float]:
    """Best replies in turn."""
    regions, decades = table(EXAMPLES / "climate-regions.csv"), np.arange(1, 11)
    emissions, cost, damage = numbers(regions, "emissions,cost,damage")

    def warming(emitted: np.ndarray) -> np.ndarray:
        stock, path = 850.0, [1.1]
        for amount in emitted:
            stock = 590 + 0.95 * (stock - 590) + amount
            path.append(0.7 * path[-1] + 0.9 * np.log2(stock / 590))
        return np.array(path[1:])

    def reply(r: int, abate: np.ndarray) -> np.ndarray:
        def welfare(own: np.ndarray) -> float:
            degrees = warming(emissions @ (1 - abate) + emissions[r] * (abate[r] - own))
            return 1000 * 0.86**decades @ np.log((1 - cost[r] * own**2.6) / (1 + damage[r] * degrees**2))

        return peak(welfare, abate[r], 1)

    abate = settle(reply, np.full((3, 10), 0.5))
    return named("abate", abate, regions["name"], decades) | named("warming", warming(emissions @ (1 - abate)), decades)


if __name__ == "__main__":
    games = (water, spectrum, advertising, supply, market, network, climate)
    print(json.dumps({game.__name__: {name: round(x, 6) for name, x in game().items()} for game in games}, indent=1))
