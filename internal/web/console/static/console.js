// Makes the console nicer. Every page works without it.
"use strict";
{
	const $ = (selector, root = document) => root.querySelector(selector);
	const all = (selector) => document.querySelectorAll(selector);
	const on = (type, selector, handle) => document.addEventListener(type, (event) => {
		const target = event.target.closest?.(selector);
		if (target) handle(target, event);
	});
	const say = (text) => { $("#said").textContent = text; };

	const thisYear = new Date().getFullYear();
	const enhance = () => {
		all("[data-copy], [data-picks]").forEach((control) => { control.hidden = false; });
		all("[data-needless]").forEach((control) => { control.hidden = true; });
		all("time:not([title])").forEach((time) => {
			const date = new Date(time.dateTime);
			time.title = time.textContent;
			time.textContent = date.toLocaleString("en", {
				year: date.getFullYear() === thisYear ? undefined : "numeric",
				month: "short",
				day: "numeric",
				hour: "2-digit",
				minute: "2-digit",
				hourCycle: "h23",
			});
		});
	};
	enhance();
	$(".tabs [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });

	// swap shows the content of a page that was fetched, and reports whether it was one of the console's.
	const swap = (html) => {
		const fresh = $("#main", new DOMParser().parseFromString(html, "text/html"));
		if (!fresh) return false;
		$("#main").replaceWith(fresh);
		enhance();
		return true;
	};

	on("click", "[data-copy]", async (button) => {
		const input = document.getElementById(button.dataset.copy);
		input.select();
		// Over plain http there is no clipboard object.
		const written = await navigator.clipboard?.writeText(input.value).then(() => true, () => false);
		const copied = written || document.execCommand("copy");
		const outcome = copied ? "Copied" : "Press Ctrl+C";
		button.firstChild.textContent = outcome;
		say(outcome);
		setTimeout(() => { button.firstChild.textContent = "Copy"; say(""); }, 2000);
	});

	// Reloading a page that shows a secret must not make another.
	if ($("[data-reload-to]")) history.replaceState(null, "", $("[data-reload-to]").dataset.reloadTo);

	// The slug follows the name until it is typed in.
	const name = $("#city_name, #name"), slug = $("#subdomain, #slug");
	if (name && slug?.value === "") {
		const follow = () => {
			const unaccented = name.value.normalize("NFD").replace(/\p{M}/gu, "");
			slug.value = unaccented.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "");
		};
		name.addEventListener("input", follow);
		slug.addEventListener("input", () => name.removeEventListener("input", follow));
	}

	on("input", "[data-picks]", (picker) => { document.getElementById(picker.dataset.picks).value = picker.value; });
	on("input", ".colour [name]", (input) => {
		if (/^#[0-9a-f]{6}$/i.test(input.value)) input.previousElementSibling.value = input.value;
	});

	let pause;
	on("input", "#form", (form) => {
		clearTimeout(pause);
		pause = setTimeout(() => all(".preview iframe").forEach((frame) => {
			const address = new URL(frame.src);
			for (const [field, value] of new FormData(form)) {
				if (address.searchParams.has(field) && typeof value === "string") {
					address.searchParams.set(field, value);
				}
			}
			// Setting src would add a step to the history at every pause in typing.
			frame.contentWindow.location.replace(address);
		}), 300);
	});
	// Enter in the address for a test would otherwise press Save.
	on("keydown", ".test input", (input, event) => {
		if (event.key !== "Enter") return;
		event.preventDefault();
		input.nextElementSibling.click();
	});

	const poll = async () => {
		if (!$("[data-poll]")) return;
		await new Promise((resolve) => setTimeout(resolve, 1500));
		try {
			const fresh = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
			for (const part of [".titles", ".panel"]) $(part).replaceWith($(part, fresh) ?? $(part));
			enhance();
			if (!$("[data-poll]")) say("The forced reset has finished.");
		} catch {
			// The next turn tries again.
		}
		poll();
	};
	poll();

	// An import shows how far it has come, and keeps its file for the real run after a dry one.
	document.addEventListener("submit", (event) => {
		const form = event.target;
		if (!form.closest("[data-upload]")) return;
		event.preventDefault();
		if ($("progress", form)) return;
		const button = $(".foot button", form);
		const bar = document.createElement("progress");
		const file = form.elements.file;
		const request = new XMLHttpRequest();
		button.setAttribute("aria-busy", "true");
		bar.setAttribute("aria-label", "Upload");
		button.after(bar);
		request.upload.onprogress = ({ loaded, total }) => { bar.value = loaded / total; };
		request.onloadend = () => {
			if (request.status && swap(request.responseText)) {
				if ($("#file")) $("#file").files = file.files;
				($("#main [aria-invalid]") ?? $("#result"))?.focus();
				return;
			}
			if (request.status) return location.reload();
			button.removeAttribute("aria-busy");
			$(".foot .field-error", form)?.remove();
			bar.replaceWith(Object.assign(document.createElement("p"), {
				className: "field-error",
				role: "alert",
				textContent: "The upload was cut off. If the file has changed, choose it again. " +
					"Sending it twice is harmless.",
			}));
		};
		request.open("POST", form.action);
		request.send(new FormData(form));
	}, true);
}
