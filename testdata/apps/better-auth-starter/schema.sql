-- The hash is in the account row whose provider_id is credential. Sessions are rows, and a new hash alone does not end them.
create table "user" (id text primary key, name text not null, email text not null unique, email_verified boolean not null, image text, created_at timestamp not null, updated_at timestamp not null);
create table session (id text primary key, expires_at timestamp not null, token text not null unique, created_at timestamp not null, updated_at timestamp not null, ip_address text, user_agent text,
  user_id text not null references "user" on delete cascade, active_organization_id text);
create table account (id text primary key, account_id text not null, provider_id text not null, user_id text not null references "user" on delete cascade, access_token text, refresh_token text,
  id_token text, access_token_expires_at timestamp, refresh_token_expires_at timestamp, scope text, password text, created_at timestamp not null, updated_at timestamp not null);
create table verification (id text primary key, identifier text not null, value text not null, expires_at timestamp not null, created_at timestamp, updated_at timestamp);
create table organization (id text primary key, name text not null, slug text unique, logo text, created_at timestamp not null, metadata text);
create type role as enum ('member', 'admin', 'owner');
create table member (id text primary key, organization_id text not null references organization, user_id text not null references "user", role role not null default 'member', created_at timestamp not null);
create table invitation (id text primary key, organization_id text not null references organization, email text not null, role text, status text not null default 'pending',
  expires_at timestamp not null, inviter_id text not null references "user");

insert into "user" values ('dbd7e54b5708cebb124a8a69e244c105', 'Ana', 'ana@example.com', true, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('82fc9d8e15c71ba911ddf5c86ea39ca3', 'Ben', 'ben@example.com', true, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('78aabffa1f1ee10fd2b607eb9f6ea901', 'Cleo', 'cleo@example.com', false, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into account (id, account_id, provider_id, user_id, access_token, password, created_at, updated_at) values
  ('f7800b273691fea2a0bfda81f90c70f9', 'dbd7e54b5708cebb124a8a69e244c105', 'credential', 'dbd7e54b5708cebb124a8a69e244c105', null, '90dd4e755ba53d8e9a08eef496ae00b1:529d362a967b34952d087f0ad4b6ef7e14715a33c45b0e0252ce6c1825dc66f477a8fdcb1f621d3e1aa1b9e083745f21b3e76c5d940033d069b45dc0455636d1', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('0c94a550ff4f04a90999fcd72d991a61', '108234567890123456789', 'google', 'dbd7e54b5708cebb124a8a69e244c105', '4bfbcf5c759abbdc31e96d9a8ae6dcaf8c6d3f5add830ef43c7d5bac0c06', null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('7440c16d83c53371d35fe678f6dd53f3', '82fc9d8e15c71ba911ddf5c86ea39ca3', 'credential', '82fc9d8e15c71ba911ddf5c86ea39ca3', null, '6af8821bbe249adaa01361efa13ca8e1:207d3bfc7064286516ca6b7a957bae22f104fd5e6cfae40b8c9ec9200a1518dfbc1ebbf8315b7d27f8af5cc6857f2e561fdad00696006705a0e4898b9cd21d81', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('ff8c313fcc268480edaf665c1d2a131e', '78aabffa1f1ee10fd2b607eb9f6ea901', 'credential', '78aabffa1f1ee10fd2b607eb9f6ea901', null, 'fe5aa1823226e0c46e6a4edd7dd9062b:c1492fe58ec16fb3d705d5ee8e2f125c7b01b16942d2b522e122073deed9453df6b0a4c7ff8c1fe59ce12c6c905a944d96d787457960826588d2d8c08d555847', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into session select md5(id), '2036-01-05 09:00:00', md5(email), '2026-01-05 09:00:00', '2026-01-05 09:00:00', '192.0.2.1', 'Firefox', id, null from "user" where email_verified;
insert into verification select md5(name), 'reset-password:' || left(md5(name || id), 24), id, '2036-01-05 09:00:00', '2026-01-05 09:00:00', '2026-01-05 09:00:00' from "user" where email_verified;
insert into organization values ('ceefeb60632c1f3635c622b366282a87', 'Harbour', 'harbour', null, '2026-01-05 09:00:00', null);
insert into member select 'b9a0dd1f70b6b3d0cb8450db9e5817c7', id, 'dbd7e54b5708cebb124a8a69e244c105', 'owner', '2026-01-05 09:00:00' from organization;
insert into invitation select 'ec2e9aa9b8160f4032bef479fae2ab5b', id, 'eli@example.com', 'member', 'pending', '2036-01-05 09:00:00', 'dbd7e54b5708cebb124a8a69e244c105' from organization;
