// Runs the WebAuthn ceremonies against the site's own API.
"use strict";
if (window.PublicKeyCredential?.parseRequestOptionsFromJSON) {
	class Refusal extends Error {}

	const post = async (path, body) => {
		const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
		const response = await fetch(document.body.dataset.api + path, options).catch(() => {
			throw new Refusal(document.body.dataset.offline);
		});
		const answer = await response.json();
		if (!response.ok) throw Object.assign(new Refusal(answer.message), { field: answer.field });
		return answer;
	};

	const assert = async (path) => {
		const { ceremony, publicKey } = await post("/passkey/options", {});
		const options = PublicKeyCredential.parseRequestOptionsFromJSON(publicKey);
		const credential = await navigator.credentials.get({ publicKey: options });
		return post(path, { ceremony, credential: credential.toJSON() });
	};

	// Each returns what to add to the address of the next page.
	const ceremonies = {
		login: () => assert("/passkey/login").then(() => ""),
		reset: () => assert("/passkey/reset").then(({ token }) => "?token=" + token),
		async add({ elements }) {
			const currentPassword = elements.currentPassword.value;
			const { ceremony, publicKey } = await post("/passkeys/options", { currentPassword });
			const options = PublicKeyCredential.parseCreationOptionsFromJSON(publicKey);
			const credential = await navigator.credentials.create({ publicKey: options });
			await post("/passkeys", { ceremony, name: elements.name.value, credential: credential.toJSON() });
			return "";
		},
	};

	for (const element of document.querySelectorAll("[data-passkey]")) {
		element.hidden = false;
		element.addEventListener(element.elements ? "submit" : "click", async (event) => {
			event.preventDefault();
			const button = event.submitter ?? element;
			if (button.hasAttribute("aria-busy")) return;
			button.setAttribute("aria-busy", "true");
			try {
				location.assign(element.dataset.next + await ceremonies[element.dataset.passkey](element));
			} catch (error) {
				const field = element.elements?.[error.field];
				const note = document.getElementById(field ? field.id + "-error" : "problem");
				note.textContent = error instanceof Refusal ? error.message : element.dataset.refused;
				note.hidden = false;
				field?.setAttribute("aria-invalid", "true");
				field?.focus();
				note.scrollIntoView({ block: "nearest" });
				button.removeAttribute("aria-busy");
			}
		});
	}
	document.querySelector("[data-passkey-support]")?.removeAttribute("hidden");
	document.querySelector("[data-passkey-missing]")?.remove();
}
