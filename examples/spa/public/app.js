import { relatchURL } from "/config.js";

const view = document.querySelector("#view");

// api GETs a route, or POSTs the body to it. A refusal is thrown with its code and a message to show as it is.
async function api(route, body) {
	const post = body && {
		method: "POST",
		headers: { "Content-Type": "application/json" },
		body: JSON.stringify(body),
	};
	let response, answer;
	try {
		response = await fetch(`${relatchURL}/api/auth/${route}`, { credentials: "include", ...post });
		answer = await response.json();
	} catch {
		throw new Error("The service cannot be reached. Please try again.");
	}
	if (!response.ok) throw Object.assign(new Error(answer.message), { code: answer.error, field: answer.field });
	return answer;
}

function say(status, alert = "") {
	document.querySelector("[role=status]").textContent = status;
	document.querySelector("[role=alert]").textContent = alert;
}

// show draws a template with its texts, and passes its form's fields to submit.
function show(name, texts, submit) {
	say("");
	view.replaceChildren(document.getElementById(name).content.cloneNode(true));
	for (const slot of view.querySelectorAll("[data-text]")) slot.textContent = texts[slot.dataset.text];
	const form = view.querySelector("form");
	const button = form.querySelector("button");
	// A password manager saves the new password under this name.
	if (form.elements.username) form.elements.username.value = texts.email;
	form.querySelector("input:not([readonly])")?.focus();
	form.addEventListener("submit", async (event) => {
		event.preventDefault();
		button.disabled = true;
		try {
			await submit(Object.fromEntries(new FormData(form)));
		} catch (refusal) {
			say("", refusal.message);
			form.elements[refusal.field]?.focus();
		} finally {
			button.disabled = false;
		}
	});
}

const rulesOf = (policy) => policy.rules.map((rule) => rule.text).join(" · ");

function signIn() {
	show("sign-in", {}, async ({ identifier, password }) => {
		const { account, mustChangePassword } = await api("login", { identifier, password });
		if (!mustChangePassword) return home(account);
		const rules = rulesOf(await api("password-policy"));
		show("choose", { email: account.email, rules }, async ({ newPassword }) => {
			await api("change-password", { currentPassword: password, newPassword });
			await resume();
		});
	});
}

function home(account) {
	show("home", account, () => api("logout", {}).then(signIn));
}

async function resume() {
	try {
		home((await api("session")).account);
	} catch (refusal) {
		if (!["UNAUTHENTICATED", "PASSWORD_CHANGE_REQUIRED"].includes(refusal.code)) throw refusal;
		signIn();
	}
}

function forgot() {
	show("forgot", {}, async ({ identifier }) => {
		const rules = rulesOf(await api("password-policy"));
		const { signInId, emailHint } = await api("forgot-password", { identifier });
		show("code", { emailHint, rules }, ({ code, newPassword }) => reset({ signInId, code, newPassword }));
	});
}

// followLink only looks at the token. Nothing spends it but a stored password.
async function followLink(token) {
	const link = token && (await api(`verify-reset/${encodeURIComponent(token)}`));
	if (!link?.valid) {
		forgot();
		return say("", "This link has expired or was already used. Ask for a new one.");
	}
	const rules = rulesOf(link.policy);
	show("choose", { email: link.email, rules }, ({ newPassword }) => reset({ token, newPassword }));
}

// A reset opens no session, so it ends at sign-in.
async function reset(submission) {
	const { message } = await api("reset-password", submission);
	history.replaceState(null, "", "/");
	signIn();
	say(message);
}

try {
	const query = new URLSearchParams(location.search);
	if (location.pathname === "/reset-password/confirm") await followLink(query.get("token"));
	else if (location.pathname === "/forgot-password") forgot();
	else await resume();
} catch (failure) {
	say("", failure.message);
}
