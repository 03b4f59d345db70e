"""The keys of a client file that say where the household lives."""

from __future__ import annotations

from retireplan.files.settings import Settings, Whole
from retireplan.household.inputs.fields import labelled, when_blank
from retireplan.law.taxpayer.places import Place, Residence, TownRates


class Home(Settings):
    residence: Residence = labelled("お住まい（都道府県・市区町村）", "Prefecture or town", "tokyo")
    area_class: Whole | None = labelled("級地", "Area class", None, ge=1, le=3)
    town: TownRates = labelled("市区町村の料率", "The town's own rates", TownRates())

    @property
    def place(self) -> Place:
        return Place(residence=self.residence, area_class=vars(self)["area_class"], town=self.town)


when_blank(Home, "area_class", lambda home: home.place.area)
