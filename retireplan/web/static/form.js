// The form. It edits one object of typed text, shaped like the client file, and never rewrites what was typed.

import { box, isBare } from "./box.js";
import { byId, fill, make } from "./dom.js";
import * as layout from "./layout.js";
import { hasWords, words } from "./words.js";

const USUAL_RETIREMENT = "65";

const step = (node, key) => (Array.isArray(node) ? key - 1 : key);
const count = (value) => (Array.isArray(value) ? value.length : value instanceof Object ? total(Object.values(value)) : value ? 1 : 0);
const total = (values) => values.reduce((sum, value) => sum + count(value), 0);

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

export class Form {
  client = {};
  fields = [];
  /** The keys that the user has been through. Until the form is sent, only these are said to be missing. */
  touched = new Set();
  #household = "single";
  #spouse = null;
  #placed = new Set();
  #folds = new Map();
  #conditional = new Map();

  constructor(onEdit, onChange) {
    this.onEdit = onEdit;
    this.onChange = onChange;
  }

  load(client) {
    this.client = structuredClone(client);
    this.touched.clear();
    this.#spouse = null;
    this.#household = client.person.length > 1 ? "couple" : layout.WIDOWED.some((key) => client.person[0][key]) ? "widowed" : "single";
    fill(byId("fields"));
    this.render();
  }

  get(path, client = this.client) {
    return path.split(".").reduce((node, key) => node?.[step(node, key)], client);
  }

  /** Whether a field has been typed in since `client` was sent, so that a remark on it is out of date. */
  hasChanged(path, client) {
    return typeof this.get(path) === "string" && this.get(path) !== this.get(path, client);
  }

  #store(path, value) {
    const keys = path.split(".");
    const last = keys.pop();
    const node = keys.reduce((parent, key) => (parent[step(parent, key)] ??= {}), this.client);
    node[last] = value;
    this.touched.add(path);
    this.onEdit();
  }

  /** Changes a field from outside, as if it had been typed. */
  set(path, text) {
    const input = byId(`field-${path}`);
    input.value = text;
    if (byId(`period-${path}`)) byId(`period-${path}`).value = "";
    input.dispatchEvent(new Event("input"));
  }

  /** Turns a group such as `risks` on or off. */
  switch(path, on) {
    this.#reshape(() => this.#store(path, on ? {} : undefined), () => byId(`switch-${path}`), false);
  }

  #described(path) {
    let field = this;
    for (const key of path.split(".")) {
      const isRow = /^\d+$/.test(key) && ["list", "rows"].includes(field?.kind);
      field = isRow ? { ...field, kind: "group" } : field?.fields.find((each) => each.key === key);
    }
    return field;
  }

  /** What the form calls a dotted key. */
  name(path) {
    const keys = path.split(".");
    const names = keys.map((key, n) => {
      if (keys[0] === "person" && n < 2) return n && this.client.person?.length > 1 && hasWords(`person${key}`) && words(`person${key}`);
      const field = this.#described(keys.slice(0, n + 1).join("."));
      return field?.key === key ? field.label : key;
    });
    return names.filter(Boolean).join(" ") || path;
  }

  render() {
    const open = [...byId("fields").querySelectorAll("details[open]")].map((fold) => fold.id);
    this.#placed = new Set([...layout.UNSEEN, "person", "assumptions"]);
    this.#folds.clear();
    this.#conditional.clear();
    const people = this.client.person.map((_, who) => who + 1);
    fill(
      byId("fields"),
      make("div", { class: "part first" },
        make("div", { class: "grid three" }, this.#any("name"), this.#householdChoice()),
        this.#line(layout.HOUSEHOLD)),
      people.map((who) => this.#person(who)),
      people.map((who) => this.#moreOf(who)),
      make("fieldset", { class: "part" },
        make("legend", {}, words("moreOfHousehold")),
        Object.entries(layout.CLIENT_FOLDS).map(([name, paths]) => this.#fold(name, name, paths)),
        this.#fold("method", "method", [...this.#rest(""), ...this.#rest("assumptions")])),
    );
    for (const id of open) byId(id)?.setAttribute("open", "");
    this.#recount();
  }

  #rest(group) {
    const paths = (group ? this.#described(group) : this).fields.map(({ key }) => (group ? `${group}.${key}` : key));
    return paths.filter((path) => !this.#placed.has(path));
  }

  #reshape(change, focus, reshaped = true) {
    change();
    this.onEdit();
    this.render();
    focus()?.focus();
    this.onChange({ reshaped });
  }

  #householdChoice() {
    const people = this.client.person;
    const choose = (name) => {
      if (name === "couple") people.push(this.#spouse ?? {});
      else if (people.length > 1) this.#spouse = people.pop();
      this.#household = name;
    };
    const choice = (name) => make("label", {},
      make("input", {
        type: "radio", name: "household", id: `household-${name}`, checked: name === this.#household,
        onchange: () => this.#reshape(() => choose(name), () => byId(`household-${name}`)),
      }),
      words(name));
    return make("div", { class: "segments", role: "radiogroup", "aria-label": words("household") }, ["single", "couple", "widowed"].map(choice));
  }

  #person(who) {
    const of = (keys) => keys.map((key) => `person.${who}.${key}`);
    return make("fieldset", { class: "part first", id: `person-${who}` },
      make("legend", {}, words(`person${who}`)),
      this.#line(of(layout.WHO)),
      this.#line(of(layout.PAY)),
      make("fieldset", { class: "statement" }, make("legend", {}, words("statement")), this.#line(of(layout.STATEMENT))),
      make("div", { class: "widowed" }, this.#grid(of(layout.WIDOWED))));
  }

  /** Each detail comes after the last of the fields that it depends on. */
  #ofTopic(who, topic) {
    const fields = this.#rest(`person.${who}`).map((path) => this.#described(path)).filter((field) => field.topic === topic);
    const subject = ({ detail_of }) => fields.findLast(({ key }) => detail_of.includes(key));
    const withDetails = (field) => [field, ...fields.filter((each) => subject(each) === field).flatMap(withDetails)];
    return fields.filter((field) => !subject(field)).flatMap(withDetails).map(({ key }) => `person.${who}.${key}`);
  }

  #moreOf(who) {
    return make("fieldset", { class: "part" },
      make("legend", {}, words("moreOf", words(`person${who}`))),
      layout.PERSON_FOLDS.map((topic) => this.#fold(`${topic}-${who}`, topic, this.#ofTopic(who, topic))),
      this.#fold(`personal-${who}`, "personal", this.#rest(`person.${who}`)));
  }

  /** Three fields across. They are too narrow for a remark, which stands under them with its field's name. */
  #line(paths) {
    const line = make("div", { class: "grid three" }, paths.map((path) => this.#any(path)));
    for (const field of [...line.children]) {
      const remarks = field.querySelector(".remarks");
      remarks.dataset.of = field.querySelector("label span").textContent;
      line.append(remarks);
    }
    return line;
  }

  #fold(id, name, paths) {
    const badge = make("span", { class: "badge" });
    this.#folds.set(badge, paths);
    return make("details", { id: `fold-${id}` }, make("summary", {}, words(name), badge),
      hasWords(`about.${name}`) && make("p", { class: "hint" }, words(`about.${name}`)), this.#grid(paths));
  }

  /** A closed fold says how much it holds, so that no value works unseen, and only the fields that apply show. */
  #recount() {
    for (const [badge, paths] of this.#folds) {
      const entered = total(paths.map((path) => this.get(path)));
      const isSwitch = paths.length === 1 && this.#described(paths[0]).switched;
      badge.textContent = isSwitch ? words(this.get(paths[0]) ? "on" : "off") : entered ? words("entered", entered) : "";
    }
    for (const [path, element] of this.#conditional) {
      const [key, who] = path.split(".").reverse();
      const isInUse = this.get(path) || element.contains(document.activeElement) || byId(`remark-${path}`).firstChild;
      const applies = layout.APPLIES[key] ?? layout.has(...this.#described(path).detail_of);
      element.hidden = !isInUse && !applies(this.client.person[who - 1], this.#household);
    }
    this.client.person.forEach(({ work }, who) => {
      const path = `person.${who + 1}.salary`;
      byId(`field-${path}`).labels[0].firstChild.textContent = work === "self_employed" ? words("profit") : this.#described(path).label;
    });
    byId("hint-savings").textContent = words("hint.savings", parseInt(this.client.start_year) || "…");
  }

  #grid(paths) {
    return make("div", { class: "grid" }, paths.map((path) => this.#any(path)));
  }

  #any(path) {
    const field = this.#described(path);
    this.#placed.add(path);
    if (!field?.fields.length) return field && this.#field(path, field);
    const inner = (place) => {
      const keys = field.fields.map(({ key }) => key);
      const short = layout.SHORT[field.key] ?? keys;
      const rest = keys.filter((key) => !short.includes(key)).map((key) => `${place}.${key}`);
      return [this.#grid(short.map((key) => `${place}.${key}`)), rest.length > 0 && this.#fold(place, `more.${field.key}`, rest)];
    };
    const frame = (...children) => make("fieldset", { class: "group wide", id: `field-${path}`, tabindex: -1 },
      make("legend", {}, field.label), children, make("div", { id: `remark-${path}`, class: "remarks" }));
    if (field.switched) {
      const on = Boolean(this.get(path));
      const toggle = make("input", { type: "checkbox", id: `switch-${path}`, checked: on, onchange: () => this.switch(path, !on) });
      return frame(make("label", { class: "check" }, toggle, words("count", field.label)), on && inner(path));
    }
    if (field.kind === "group") return frame(inner(path));
    const rows = this.get(path) ?? [];
    const firstInput = () => byId(`row-${path}.${rows.length + 1}`).querySelector("input, select");
    const remove = (n) => {
      this.touched = new Set([...this.touched].filter((key) => !key.startsWith(`${path}.`)));
      this.#store(path, rows.filter((_, other) => other !== n));
    };
    return frame(
      rows.map((_, n) => make("div", { class: "row", id: `row-${path}.${n + 1}`, role: "group", "aria-label": `${field.label} ${n + 1}` },
        inner(`${path}.${n + 1}`),
        make("button", {
          type: "button", class: "quiet", "aria-label": words("removeFrom", `${field.label} ${n + 1}`),
          onclick: () => this.#reshape(() => remove(n), () => byId(`add-${path}`)),
        }, words("remove")))),
      make("button", {
        type: "button", id: `add-${path}`, "aria-label": words("addTo", field.label),
        onclick: () => this.#reshape(() => this.#store(path, [...rows, {}]), firstInput),
      }, words("add")),
    );
  }

  #field(path, field) {
    const onInput = (text) => {
      this.#store(path, text);
      fill(byId(`reading-${path}`));
      const retirement = path.replace(/^(person\.\d)\.salary$/, "$1.retire_at");
      if (retirement !== path && this.get(retirement) === undefined) this.set(retirement, USUAL_RETIREMENT);
      this.#recount();
    };
    const element = box(path, field, this.get(path) ?? "", onInput, () => this.onChange({ path }));
    if (/^(person\.\d\.)?\w+$/.test(path) && (field.key in layout.APPLIES || field.detail_of.length)) this.#conditional.set(path, element);
    return element;
  }

  /** Says under each date what it is as a year and as an age. */
  read(readings) {
    for (const [path, text] of Object.entries(readings)) if (byId(`reading-${path}`)) byId(`reading-${path}`).textContent = text;
  }

  /** The field for a dotted key, or the nearest group that holds it. */
  #place(path) {
    return !path || byId(`remark-${path}`) ? path : this.#place(path.split(".").slice(0, -1).join("."));
  }

  holds(path) {
    return Boolean(this.#place(path));
  }

  inOrder(remarks) {
    const places = [...byId("fields").querySelectorAll(".remarks")].map(({ id }) => id);
    const position = ({ key }) => places.indexOf(`remark-${this.#place(key)}`);
    return [...remarks].sort((one, other) => position(one) - position(other));
  }

  /** Sets each remark beside its field, in place of the last ones. `kind` is `error` or `caution`. */
  remark(remarks, kind) {
    for (const old of byId("fields").querySelectorAll(".remarks")) fill(old);
    for (const input of byId("fields").querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    for (const input of byId("fields").querySelectorAll(".doubted")) input.classList.remove("doubted");
    for (const { key, message } of remarks) {
      const path = this.#place(key);
      if (!path) continue;
      const [input, remarks] = [byId(`field-${path}`), byId(`remark-${path}`)];
      const typed = input.value?.trim();
      const mayBeYen = this.#described(path).kind === "man" && typed && isBare(typed) && message.includes(words("inYen", typed));
      const asYen = () => {
        input.value = words("inYen", typed);
        input.dispatchEvent(new Event("input"));
        input.focus();
        this.onChange({});
      };
      remarks.append(make("p", { class: `remark ${kind}` },
        make("strong", {}, words(kind)), remarks.dataset.of && remarks.dataset.of + words("colon"), message,
        mayBeYen && make("button", { type: "button", onclick: asYen }, words("asYen"))));
      if (kind === "error") input.setAttribute("aria-invalid", "true");
      else input.classList.add("doubted");
      unfold(input);
    }
    this.#recount();
  }

  focus(path) {
    const input = byId(`field-${this.#place(path)}`);
    unfold(input);
    input.closest(".field")?.removeAttribute("hidden");
    input.focus({ preventScroll: true });
    input.scrollIntoView({ block: "center" });
  }
}
