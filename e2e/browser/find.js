// Finds things on a page as a person does: by what can be seen.
const words = (element) => {
	const text = element.getAttribute("aria-label") ?? element.innerText;
	return text.replace(/[\u2066-\u2069]/g, "").replace(/\s+/g, " ").trim();
};

const visible = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());

const named = (elements, text) =>
	elements.find((e) => words(e) === text) ?? elements.find((e) => words(e).includes(text));

const only = (selector) => {
	const element = document.querySelector(selector);
	if (!element) throw new Error("nothing matches " + selector + " at " + location.href);
	return element;
};

const field = (label, scope = "body") => {
	const found = named(visible(`:is(${scope}) :is(label, :is(input, select, textarea)[aria-label])`), label);
	return found?.control ?? found;
};

const control = (scope, text) => {
	const buttons = visible(`:is(${scope}) button:enabled`);
	const others = visible(`:is(${scope}) :is(a[href], summary, label)`);
	return named([...buttons, ...others], text);
};

const middle = (element) => {
	element.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
	const box = element.getClientRects()[0];
	return [box.x + box.width / 2, box.y + box.height / 2];
};

// Returns whether the text is still to be typed.
const prepare = (element, text) => {
	element.focus();
	if (element.options) {
		const option = [...element.options].find((o) => o.value === text || o.text === text);
		if (!option) throw new Error("no option " + text);
		option.selected = true;
	} else if (text === "" || ["color", "date", "datetime-local"].includes(element.type)) {
		element.value = text;
	} else {
		element.select();
		return true;
	}
	for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
	return false;
};
