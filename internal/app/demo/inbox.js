// Opens each new message as it arrives.
"use strict";
setInterval(async () => {
	const answer = await fetch(location.pathname + "/newest").catch(() => null);
	if (answer?.ok && await answer.text() !== document.body.dataset.newest) location.replace(location.pathname);
}, 1000);
