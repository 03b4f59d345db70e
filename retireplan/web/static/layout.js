// Where the form's fields stand, and when they show. The fields themselves come from the client's models:
// a person's goes in the fold of its topic, and any other that is not named here in the last fold of its part.

const assumed = (...keys) => keys.map((key) => `assumptions.${key}`);

/** Kept as they were opened, with no box. */
export const UNSEEN = ["format", "agreed"];

export const HOUSEHOLD = ["savings", "spending", "residence"];
export const WHO = ["born", "sex", "work"];
export const PAY = ["salary", "retire_at", "bonus", "blue_return"];
export const STATEMENT = ["employee_months", "basic_pension", "earnings_pension"];
export const WIDOWED = ["widowed_on", "survivor_right", "survivor_pension", "survivor_claimed", "widow_addition"];

/** In the order shown. Each holds the keys of that `topic` which stand nowhere above. */
export const PERSON_FOLDS = ["record", "job", "income", "drawing", "no_statement", "family", "reliefs"];

export const CLIENT_FOLDS = {
  expenses: ["reserve", "survivor_spending", "spending_change", "loan", "expense"],
  investing: assumed("risky_share", "nisa_share", "risky_return", "risky_volatility", "risk_free_rate", "investment_tax"),
  risks: ["risks"],
  place: ["town", "area_class"],
  economy: ["start_year", ...assumed("outlook", "inflation", "wage_growth", "slide", "slide_ends")],
  planner: ["planner"],
};

/** The short form of a group or a row. Its other fields are folded under it. */
export const SHORT = {
  town: ["medical", "support", "care", "child", "care_base", "step", "care_low_stages"],
  retirement_money: ["kind", "amount", "age", "service_years"],
  income: ["label", "kind", "amount", "indexed", "from_age", "to_age"],
  loan: ["label", "kind", "balance", "rate", "years", "person"],
};

export const WIDE = new Set(["outlook", "reform", "mortality", "pricing_table", "planner", "forms"]);
/** These have a choice of a year or a month. Any yearly amount also reads 月20万. */
export const BY_THE_MONTH = new Set(["spending", "survivor_spending"]);

const kinds = (person) => [person.work || "employee", ...(person.pay ?? []).map(({ work }) => work)];
const isAny = (...wanted) => (person) => kinds(person).some((kind) => wanted.includes(kind));
const earns = (person) => person.salary || person.pay?.length;
const employed = (person) => earns(person) && isAny("employee")(person);
export const has = (...keys) => (person) => keys.some((key) => person[key] && !["none", "false"].includes(person[key]));
const hasIncome = (person, ...wanted) => person.income?.some(({ kind }) => wanted.includes(kind));
const widowed = (_, household) => household === "widowed";

/** When a field applies, where `detail_of` cannot say it. One that holds a value shows all the same, so that nothing works unseen. */
export const APPLIES = {
  survivor_spending: (_, household) => household === "couple",
  retire_at: earns,
  bonus: (person) => person.salary && person.work !== "self_employed",
  blue_return: (person) => isAny("self_employed")(person) || hasIncome(person, "business", "rent"),
  large_letting: (person) => hasIncome(person, "rent"),
  bonus_months: (person) => person.bonus || person.last_year_bonus || person.pay?.some(({ bonus }) => bonus),
  salary_at_60: employed,
  fixed_retirement: (person) => earns(person) && isAny("employee", "director", "public_servant", "part_time")(person),
  job_search: employed,
  health_after_work: isAny("employee", "director", "public_servant"),
  mutual_aid: isAny("self_employed", "director"),
  ...Object.fromEntries(WIDOWED.map((key) => [key, widowed])),
  survivor_claimed: has("survivor_right", "survivor_pension"),
  widow_addition: (person, household) => household === "widowed" && person.sex !== "male",
};
