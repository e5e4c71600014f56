export default function Layout({ children }) {
  return (
    <html lang="en">
      <head>
        {/* React hydrates the head too, and would take a script of sealgate's for this one. */}
        <script dangerouslySetInnerHTML={{ __html: 'window.theme = "light";' }} />
      </head>
      <body>{children}</body>
    </html>
  );
}
