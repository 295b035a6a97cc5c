// Makes forms nicer. Every page works without it, and it never submits anything by itself.
"use strict";
{
	const each = (selector, enhance) => document.querySelectorAll(selector).forEach(enhance);

	// A busy form ignores a second press, but not for good: the person may have stopped a slow request.
	// Its button is not disabled, since that would drop the button's value.
	document.addEventListener("submit", (event) => {
		const form = event.target;
		if (event.defaultPrevented || form.method !== "post" || "repeatable" in form.dataset) return;
		if (Date.now() - form.dataset.sent < 15_000) return event.preventDefault();
		form.dataset.sent = Date.now();
		event.submitter?.setAttribute("aria-busy", "true");
		// A password manager saves only what is in a password field.
		form.querySelectorAll(".reveal[data-shown]").forEach((button) => button.click());
		if (form.dataset.identify) {
			event.preventDefault();
			identifyAndSubmit(form, event.submitter);
		}
	});
	addEventListener("pageshow", () => {
		each("form[data-sent]", (form) => delete form.dataset.sent);
		each("[aria-busy]", (button) => button.removeAttribute("aria-busy"));
	});

	each(".reveal", (button) => {
		const input = document.getElementById(button.getAttribute("aria-controls"));
		button.hidden = false;
		button.addEventListener("click", () => {
			input.type = button.toggleAttribute("data-shown") ? "text" : "password";
			[button.textContent, button.dataset.other] = [button.dataset.other, button.textContent];
		});
	});

	const showError = (input, text) => {
		const note = document.getElementById(input.id + "-error");
		if (!note) return;
		note.textContent = text;
		note.hidden = !text;
		input.setAttribute("aria-invalid", String(Boolean(text)));
	};
	const clearError = ({ target }) => {
		if (target.getAttribute("aria-invalid") === "true") showError(target, "");
	};
	document.addEventListener("input", clearError, { capture: true });

	// A password manager saves the password under the name that is in the form as it is sent. The server gives that
	// name only for the right code, so the code goes ahead. A wrong one stops here, so it costs one try.
	const identifyAndSubmit = async (form, submitter) => {
		const { identifier, code } = form.elements;
		const body = new URLSearchParams({ identifier: identifier.value, code: code.value });
		const answer = await fetch(form.dataset.identify, { method: "POST", body })
			.then((response) => response.json())
			.catch(() => ({})); // The form can do without the name.
		delete form.dataset.sent;
		if (answer.error) {
			submitter?.removeAttribute("aria-busy");
			showError(code, answer.message);
			code.focus();
			return;
		}
		if (answer.name) {
			identifier.value = answer.name;
			for (const type of ["input", "change"]) identifier.dispatchEvent(new Event(type, { bubbles: true }));
		}
		delete form.dataset.identify;
		form.requestSubmit(submitter);
	};

	const classes = { upper: /\p{Lu}/u, lower: /\p{Ll}/u, digit: /\p{Nd}/u, symbol: /[\p{P}\p{S}]/u };
	each("input[data-min]", (input) => {
		const list = document.getElementById(input.id + "-rules");
		const check = () => {
			for (const item of list.children) {
				const longEnough = [...input.value.normalize()].length >= Number(input.dataset.min);
				const met = classes[item.dataset.rule]?.test(input.value) ?? longEnough;
				if (met === item.classList.contains("met")) continue;
				item.classList.toggle("met", met);
				item.lastElementChild.textContent = met ? " " + list.dataset.met : "";
			}
		};
		input.addEventListener("input", check);
		check();
	});

	each("input[data-mismatch]", (again) => {
		const first = again.form.elements.newPassword;
		// While it is being typed, the start of the password is no mismatch yet.
		const compare = (finished) => {
			const agrees = finished ? again.value === first.value : first.value.startsWith(again.value);
			const differs = again.value !== "" && !agrees;
			showError(again, differs ? again.dataset.mismatch : "");
			return differs;
		};
		again.addEventListener("input", () => compare(false));
		first.addEventListener("input", () => compare(true));
		again.addEventListener("change", () => compare(true));
		again.form.addEventListener("submit", (event) => {
			if (!compare(true)) return;
			event.preventDefault();
			again.focus();
		});
	});

	each("[data-countdown]", (button) => {
		const label = button.textContent;
		const end = Date.now() + 1000 * Number(button.dataset.countdown);
		const tick = () => {
			const left = Math.ceil((end - Date.now()) / 1000);
			button.disabled = left > 0;
			button.textContent = left > 0 ? button.dataset.waiting.replace("{count}", left) : label;
			if (left > 0) setTimeout(tick, 250);
		};
		tick();
	});

	// What was typed goes along to the next page, without passing through its address.
	const identifier = document.getElementById("identifier");
	try {
		const carried = sessionStorage.getItem("typed");
		sessionStorage.removeItem("typed");
		if (identifier && carried) identifier.value = carried;
		const carry = () => sessionStorage.setItem("typed", identifier.value);
		each("[data-carry]", (link) => link.addEventListener("click", carry));
	} catch {
		// Storage is switched off; the person types it again.
	}

	each("input[type=text][autofocus]", (input) => input.setSelectionRange(input.value.length, input.value.length));

	each("[data-print]", (button) => {
		button.hidden = false;
		button.addEventListener("click", () => print());
	});
}
