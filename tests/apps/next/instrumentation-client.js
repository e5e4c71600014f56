// Next.js runs this before it hydrates. React reports a page that differs from what it rendered as an error.
window.errors = [];
window.addEventListener("error", (event) => window.errors.push(event.message));
